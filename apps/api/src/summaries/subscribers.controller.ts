import { Controller, Get, NotFoundException, Param, Query } from '@nestjs/common';
import { QueryBus } from '@nestjs/cqrs';
import { ApiNotFoundResponse, ApiOkResponse, ApiOperation, ApiTags } from '@nestjs/swagger';
import { DescribeSubscriber } from '#libs/answers';
import { iso, isoOrNull } from '#libs/domain';
import { Caller, type Principal, Requires } from '../access/rules';
import { AuditedRead } from '../audit/audited';
import { ClientLeaves } from '../http/client-leaves';
import { presentPage } from '../http/paging';
import { ApiProblems } from '../http/problem.dto';
import { SearchTurns } from '../search/search-turns';
import { presentSession } from '../search/sessions.dto';
import { SubscriberPage } from './subscriber.dto';
import { SubscriberFilters, SubscriberName } from './summary-filter.dto';

@ApiTags('Search')
@ApiProblems()
@Controller('api/v1/subscribers')
export class SubscribersController {
  constructor(
    private readonly queries: QueryBus,
    private readonly turns: SearchTurns,
  ) {}

  @Get(':username')
  @Requires('search.run')
  @AuditedRead<SubscriberPage>('search.subscriber', { count: ({ sessions }) => sessions.items.length })
  @ApiOperation({ summary: "One subscriber's sessions, addresses, usage and top destinations" })
  @ApiOkResponse({ type: SubscriberPage })
  @ApiNotFoundResponse({ description: 'No session ever had this name.' })
  async page(
    @Param() { username }: SubscriberName,
    @Query() filter: SubscriberFilters,
    @Caller() { userId }: Principal,
    @ClientLeaves() signal: AbortSignal,
  ): Promise<SubscriberPage> {
    const query = new DescribeSubscriber({ ...filter, username }, { signal });
    const found = await this.turns.take(userId, signal, () => this.queries.execute(query));
    if (!found) throw new NotFoundException('No session has this user name.');
    return {
      ...found,
      firstSeen: iso(found.firstSeen),
      lastSeen: iso(found.lastSeen),
      sessions: presentPage(found.sessions, presentSession),
      addresses: found.addresses.map((use) => ({ ...use, from: iso(use.from), to: isoOrNull(use.to) })),
    };
  }
}
