import { Controller, Get, Query } from '@nestjs/common';
import { QueryBus } from '@nestjs/cqrs';
import { ApiOkResponse, ApiOperation, ApiTags } from '@nestjs/swagger';
import { DataSource } from 'typeorm';
import { SearchConnections, SearchSessions } from '#libs/answers';
import { checkReference, SiteSettingsStore } from '#libs/database';
import { Caller, type Principal, Requires } from '../access/rules';
import { AuditedRead } from '../audit/audited';
import { ClientLeaves } from '../http/client-leaves';
import { presentPage } from '../http/paging';
import { ApiProblems } from '../http/problem.dto';
import { ConnectionList, presentConnection } from './connections.dto';
import { asksWhoItWas, ConnectionFilters, SessionFilters } from './filters.dto';
import { ReadSearchOptions, SearchOptions } from './search-options';
import { SearchTurns } from './search-turns';
import { presentSession, SessionList } from './sessions.dto';

@ApiTags('Search')
@ApiProblems()
@Controller('api/v1')
export class SearchController {
  constructor(
    private readonly queries: QueryBus,
    private readonly turns: SearchTurns,
    private readonly database: DataSource,
    private readonly settings: SiteSettingsStore,
  ) {}

  @Get('connections')
  @Requires('search.run')
  @AuditedRead('search.connections')
  @ApiOperation({ summary: 'Stored connections that overlap a range, latest end first' })
  @ApiOkResponse({ type: ConnectionList })
  async connections(
    @Query() { limit, cursor, timeLimitSeconds: seconds, ...filter }: ConnectionFilters,
    @Caller() { userId }: Principal,
    @ClientLeaves() signal: AbortSignal,
  ): Promise<ConnectionList> {
    if (asksWhoItWas(filter)) await this.checkReference(filter.reference);
    const search = new SearchConnections(filter, cursor ?? null, limit, { signal, seconds });
    return presentPage(
      await this.turns.take(userId, signal, () => this.queries.execute(search)),
      presentConnection,
    );
  }

  @Get('sessions')
  @Requires('search.run')
  @AuditedRead('search.sessions')
  @ApiOperation({ summary: 'Sessions that overlap a range, latest start first' })
  @ApiOkResponse({ type: SessionList })
  async sessions(
    @Query() { limit, cursor, timeLimitSeconds: seconds, ...filter }: SessionFilters,
    @Caller() { userId }: Principal,
    @ClientLeaves() signal: AbortSignal,
  ): Promise<SessionList> {
    if (asksWhoItWas(filter)) await this.checkReference(filter.reference);
    const search = new SearchSessions(filter, cursor ?? null, limit, { signal, seconds });
    return presentPage(
      await this.turns.take(userId, signal, () => this.queries.execute(search)),
      presentSession,
    );
  }

  @Get('search/options')
  @Requires('search.run')
  @ApiOperation({ summary: 'The devices, destinations and categories that a search can name' })
  @ApiOkResponse({ type: SearchOptions })
  options(): Promise<SearchOptions> {
    return this.queries.execute(new ReadSearchOptions());
  }

  private async checkReference(reference: string | undefined): Promise<void> {
    await checkReference(this.database.manager, (await this.settings.recent()).cases, reference);
  }
}
