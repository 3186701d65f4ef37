import { Controller, Get, Inject, Param, Post, Query } from '@nestjs/common';
import { CommandBus } from '@nestjs/cqrs';
import {
  ApiConflictResponse,
  ApiCreatedResponse,
  ApiOkResponse,
  ApiOperation,
  ApiTags,
} from '@nestjs/swagger';
import { DataSource } from 'typeorm';
import { SETTINGS, type Settings } from '#libs/config';
import type { PeriodAction, StoragePeriod } from '#libs/domain';
import { listPeriods, storageOverview } from '#libs/maintenance';
import { Caller, type Principal, Requires } from '../access/rules';
import { AuditedChange } from '../audit/audited';
import { presentShortList, ShortListPaging } from '../http/paging';
import { ApiProblems } from '../http/problem.dto';
import { RequestRun } from './request-run';
import { presentRun, RunItem } from './runs.dto';
import { SeesStorage } from './sees-storage';
import {
  DayAction,
  DayList,
  presentOverview,
  presentPeriod,
  StorageState,
  YearAction,
  YearList,
} from './storage.dto';

const WRONG_PLACE = { description: 'It is not where this action needs it to be, or is not over yet.' };

@ApiTags('Storage')
@ApiProblems()
@Controller('api/v1/storage')
export class StorageController {
  constructor(
    private readonly commands: CommandBus,
    private readonly database: DataSource,
    @Inject(SETTINGS) private readonly settings: Settings,
  ) {}

  @Get()
  @SeesStorage()
  @ApiOperation({ summary: 'Growth a day, and the days until each disk is full' })
  @ApiOkResponse({ type: StorageState })
  async overview(): Promise<StorageState> {
    return presentOverview(await storageOverview(this.database, this.settings));
  }

  @Get('days')
  @SeesStorage()
  @ApiOperation({ summary: 'The days of connections, latest first' })
  @ApiOkResponse({ type: DayList })
  async days(@Query() paging: ShortListPaging): Promise<DayList> {
    const days = await listPeriods(this.database, 'connections');
    return presentShortList(days, paging, (day) => ({ day: day.period.name, ...presentPeriod(day) }));
  }

  @Get('years')
  @SeesStorage()
  @ApiOperation({ summary: 'The years of sessions, latest first' })
  @ApiOkResponse({ type: YearList })
  async years(@Query() paging: ShortListPaging): Promise<YearList> {
    const years = await listPeriods(this.database, 'sessions');
    return presentShortList(years, paging, (year) => ({ year: year.period.name, ...presentPeriod(year) }));
  }

  @Post('days/:day/:action')
  @Requires('storage.manage')
  @AuditedChange('storage.day')
  @ApiOperation({ summary: 'Queue a run that detaches, attaches, archives, restores or verifies a day' })
  @ApiCreatedResponse({ type: RunItem })
  @ApiConflictResponse(WRONG_PLACE)
  actOnDay(@Caller() caller: Principal, @Param() { day, action }: DayAction): Promise<RunItem> {
    return this.request(caller, action, day);
  }

  @Post('years/:year/:action')
  @Requires('storage.manage')
  @AuditedChange('storage.year')
  @ApiOperation({ summary: 'The same for a year of sessions' })
  @ApiCreatedResponse({ type: RunItem })
  @ApiConflictResponse(WRONG_PLACE)
  actOnYear(@Caller() caller: Principal, @Param() { year, action }: YearAction): Promise<RunItem> {
    return this.request(caller, action, year);
  }

  private async request(
    { username }: Principal,
    action: PeriodAction,
    { name }: StoragePeriod,
  ): Promise<RunItem> {
    return presentRun(
      await this.commands.execute(
        new RequestRun({ action, period: name, dryRun: false, requestedBy: username }),
      ),
    );
  }
}
