import { Controller, Get, Query } from '@nestjs/common';
import { QueryBus } from '@nestjs/cqrs';
import { ApiOkResponse, ApiOperation, ApiTags } from '@nestjs/swagger';
import { ActivityLog, pageOf } from '#libs/database';
import { iso } from '#libs/domain';
import { presentPage } from '../http/paging';
import { ApiProblems } from '../http/problem.dto';
import { ReadStatus } from './read-status';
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
  @ApiOperation({ summary: 'What has arrived, what waits and what is stored' })
  @ApiOkResponse({ type: Status })
  status(): Promise<Status> {
    return this.queries.execute(new ReadStatus());
  }

  @Get('samples')
  @ApiOperation({ summary: 'Recent bad input, each with its reason, latest first' })
  @ApiOkResponse({ type: SampleList })
  async samples(@Query() { limit, cursor }: SamplePaging): Promise<SampleList> {
    const found = await this.activity.samples(limit + 1, cursor?.tie ?? null);
    const page = pageOf(found, limit, ({ receivedAt, id }) => ({ at: receivedAt, tie: id }));
    return presentPage(page, ({ id, ...sample }) => ({ ...sample, receivedAt: iso(sample.receivedAt) }));
  }
}
