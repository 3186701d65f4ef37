import { Controller, Get, Query } from '@nestjs/common';
import { QueryBus } from '@nestjs/cqrs';
import { ApiOkResponse, ApiOperation, ApiTags } from '@nestjs/swagger';
import { ActivityLog } from '#libs/database';
import { Requires } from '../access/rules';
import { AuditedRead } from '../audit/audited';
import { ApiProblems } from '../http/problem.dto';
import { ReadStatus } from './read-status';
import { samplePage } from './sample-page';
import { SampleList, SamplePaging, Status } from './status.dto';

@ApiTags('Status')
@ApiProblems()
@Controller('api/v1')
export class StatusController {
  constructor(
    private readonly queries: QueryBus,
    private readonly activity: ActivityLog,
  ) {}

  @Get('status')
  @Requires('status.read')
  @ApiOperation({ summary: 'What has arrived, what waits and what is stored' })
  @ApiOkResponse({ type: Status })
  status(): Promise<Status> {
    return this.queries.execute(new ReadStatus());
  }

  @Get('samples')
  @Requires('devices.read')
  @AuditedRead('devices.samples')
  @ApiOperation({ summary: 'Recent bad input, each with its reason, latest first' })
  @ApiOkResponse({ type: SampleList })
  samples(@Query() paging: SamplePaging): Promise<SampleList> {
    return samplePage(this.activity, paging);
  }
}
