import { Controller, Get, Query } from '@nestjs/common';
import { QueryBus } from '@nestjs/cqrs';
import { ApiOkResponse, ApiOperation, ApiTags } from '@nestjs/swagger';
import { DataSource } from 'typeorm';
import { verifyAudit } from '#libs/database';
import { Caller, type Principal, Requires } from '../access/rules';
import { ClientLeaves } from '../http/client-leaves';
import { presentPage } from '../http/paging';
import { ApiProblems } from '../http/problem.dto';
import { SearchTurns } from '../search/search-turns';
import { AuditCheck, AuditFilters, AuditList, NotedHead, presentEntry } from './audit.dto';
import { AuditedRead } from './audited';
import { SearchAudit } from './search-audit';

@ApiTags('Audit')
@ApiProblems()
@Controller('api/v1/audit')
export class AuditController {
  constructor(
    private readonly queries: QueryBus,
    private readonly database: DataSource,
    private readonly turns: SearchTurns,
  ) {}

  @Get()
  @Requires('audit.read')
  @AuditedRead('audit.search')
  @ApiOperation({ summary: 'The audit trail, latest first' })
  @ApiOkResponse({ type: AuditList })
  async search(
    @Query() { limit, cursor, ...filter }: AuditFilters,
    @Caller() { userId }: Principal,
    @ClientLeaves() signal: AbortSignal,
  ): Promise<AuditList> {
    const search = new SearchAudit(filter, cursor ?? null, limit, { signal });
    return presentPage(
      await this.turns.take(userId, signal, () => this.queries.execute(search)),
      presentEntry,
    );
  }

  @Get('verify')
  @Requires('audit.read')
  @AuditedRead<AuditCheck>('audit.verify', {
    count: ({ entries }) => entries,
    details: ({ intact }) => ({ intact }),
  })
  @ApiOperation({ summary: 'Check every hash of the chain' })
  @ApiOkResponse({ type: AuditCheck })
  verify(@Query() { head }: NotedHead): Promise<AuditCheck> {
    return verifyAudit(this.database.manager, head);
  }
}
