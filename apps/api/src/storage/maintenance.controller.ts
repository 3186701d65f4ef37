import { Body, Controller, Get, Param, Post, Query } from '@nestjs/common';
import { CommandBus } from '@nestjs/cqrs';
import { ApiBody, ApiCreatedResponse, ApiOkResponse, ApiOperation, ApiTags } from '@nestjs/swagger';
import { MaintenanceRuns } from '#libs/database';
import { Caller, type Principal, Requires } from '../access/rules';
import { AuditedChange } from '../audit/audited';
import { presentPage } from '../http/paging';
import { found, Uuid } from '../http/path-id';
import { ApiProblems } from '../http/problem.dto';
import { RequestRun } from './request-run';
import { presentRun, readRunOptions, RunItem, RunList, RunOptions, RunPaging } from './runs.dto';
import { SeesStorage } from './sees-storage';

@ApiTags('Storage')
@ApiProblems()
@Controller('api/v1/maintenance/runs')
export class MaintenanceController {
  constructor(
    private readonly commands: CommandBus,
    private readonly runs: MaintenanceRuns,
  ) {}

  @Post()
  @Requires('storage.manage')
  @AuditedChange('maintenance.run')
  @ApiOperation({ summary: 'Start the maintenance job now: partitions, retention and the archive' })
  @ApiBody({ type: RunOptions, required: false })
  @ApiCreatedResponse({ type: RunItem })
  async start(@Caller() { username }: Principal, @Body() body: unknown): Promise<RunItem> {
    const { dryRun } = readRunOptions(body);
    return presentRun(
      await this.commands.execute(
        new RequestRun({ action: 'maintain', period: null, dryRun, requestedBy: username }),
      ),
    );
  }

  @Get()
  @SeesStorage()
  @ApiOperation({ summary: 'Runs, scheduled and by hand, latest first' })
  @ApiOkResponse({ type: RunList })
  async list(@Query() { cursor, limit }: RunPaging): Promise<RunList> {
    return presentPage(await this.runs.list(cursor ?? null, limit), presentRun);
  }

  @Get(':id')
  @SeesStorage()
  @ApiOperation({ summary: "A run's status, progress and steps" })
  @ApiOkResponse({ type: RunItem })
  async one(@Param() { id }: Uuid): Promise<RunItem> {
    return presentRun(found(await this.runs.find(id), 'run'));
  }
}
