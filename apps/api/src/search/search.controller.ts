import { Controller, Get, Query } from '@nestjs/common';
import { QueryBus } from '@nestjs/cqrs';
import { ApiOkResponse, ApiOperation, ApiTags } from '@nestjs/swagger';
import { SearchConnections, SearchSessions } from '#libs/answers';
import { presentPage } from '../http/paging';
import { ApiProblems } from '../http/problem.dto';
import { ConnectionList, presentConnection } from './connections.dto';
import { ConnectionFilters, SessionFilters } from './filters.dto';
import { presentSession, SessionList } from './sessions.dto';

@ApiTags('Search')
@ApiProblems()
@Controller('api/v1')
export class SearchController {
  constructor(private readonly queries: QueryBus) {}

  @Get('connections')
  @ApiOperation({ summary: 'Stored connections that overlap a range, latest end first' })
  @ApiOkResponse({ type: ConnectionList })
  async connections(@Query() { limit, cursor, ...filter }: ConnectionFilters): Promise<ConnectionList> {
    return presentPage(
      await this.queries.execute(new SearchConnections(filter, cursor ?? null, limit)),
      presentConnection,
    );
  }

  @Get('sessions')
  @ApiOperation({ summary: 'Sessions that overlap a range, latest start first' })
  @ApiOkResponse({ type: SessionList })
  async sessions(@Query() { limit, cursor, ...filter }: SessionFilters): Promise<SessionList> {
    return presentPage(
      await this.queries.execute(new SearchSessions(filter, cursor ?? null, limit)),
      presentSession,
    );
  }
}
