import { Body, Controller, Delete, Get, HttpCode, Param, Patch, Post, Query } from '@nestjs/common';
import { CommandBus } from '@nestjs/cqrs';
import {
  ApiCreatedResponse,
  ApiNoContentResponse,
  ApiOkResponse,
  ApiOperation,
  ApiTags,
} from '@nestjs/swagger';
import { type ReportSchedule, ReportSchedules } from '#libs/database';
import { periodAround } from '#libs/domain';
import { Caller, type Principal, Requires } from '../access/rules';
import { AuditedChange } from '../audit/audited';
import { ExportJob, presentExport } from '../exports/exports.dto';
import { StartExport } from '../exports/start-export';
import { presentShortList, ShortListPaging } from '../http/paging';
import { found, NumberId } from '../http/path-id';
import { ApiProblems } from '../http/problem.dto';
import { orderFor } from './report-order';
import { NewSchedule, presentSchedule, ScheduleChanges, ScheduleItem, ScheduleList } from './reports.dto';
import { SaveSchedule } from './save-schedule';

@ApiTags('Exports')
@ApiProblems()
@Controller('api/v1/report-schedules')
export class ReportsController {
  constructor(
    private readonly commands: CommandBus,
    private readonly schedules: ReportSchedules,
  ) {}

  @Get()
  @Requires('exports.run')
  @ApiOperation({ summary: "The caller's own scheduled reports, by name" })
  @ApiOkResponse({ type: ScheduleList })
  async list(@Caller() { userId }: Principal, @Query() paging: ShortListPaging): Promise<ScheduleList> {
    return presentShortList(await this.schedules.of(userId), paging, presentSchedule);
  }

  @Post()
  @Requires('exports.run')
  @AuditedChange('reports.create')
  @ApiOperation({ summary: 'Export a summary after every day, week or month' })
  @ApiCreatedResponse({ type: ScheduleItem })
  async create(@Caller() caller: Principal, @Body() fields: NewSchedule): Promise<ScheduleItem> {
    return presentSchedule(await this.commands.execute(new SaveSchedule(caller, { fields })));
  }

  @Patch(':id')
  @Requires('exports.run')
  @AuditedChange('reports.update')
  @ApiOperation({ summary: 'Change the given fields, or pause it' })
  @ApiOkResponse({ type: ScheduleItem })
  async change(
    @Caller() caller: Principal,
    @Param() { id }: NumberId,
    @Body() fields: ScheduleChanges,
  ): Promise<ScheduleItem> {
    return presentSchedule(await this.commands.execute(new SaveSchedule(caller, { id, fields })));
  }

  @Post(':id/runs')
  @Requires('exports.run')
  @AuditedChange<ExportJob>('reports.run', { count: () => null, details: ({ id }) => ({ exportId: id }) })
  @ApiOperation({ summary: 'Make the report of the last whole period now. The schedule is not changed' })
  @ApiCreatedResponse({ type: ExportJob })
  async runNow(@Caller() caller: Principal, @Param() { id }: NumberId): Promise<ExportJob> {
    const schedule = await this.own(caller, id);
    const last = periodAround(periodAround(Date.now(), schedule).from - 1, schedule);
    return presentExport(
      await this.commands.execute(new StartExport(caller, orderFor(schedule, last), schedule.name)),
    );
  }

  @Delete(':id')
  @HttpCode(204)
  @Requires('exports.run')
  @AuditedChange('reports.delete', { details: ({ name }: ReportSchedule) => ({ name }) })
  @ApiOperation({ summary: 'Delete a schedule. Its reports stay' })
  @ApiNoContentResponse()
  async remove(@Caller() caller: Principal, @Param() { id }: NumberId): Promise<ReportSchedule> {
    const removed = await this.own(caller, id);
    await this.schedules.remove(id);
    return removed;
  }

  private async own({ userId }: Principal, id: number): Promise<ReportSchedule> {
    return found(
      (await this.schedules.lockedOf(userId)).find((each) => each.id === id),
      'schedule',
    );
  }
}
