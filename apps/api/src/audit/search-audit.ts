import { type IQueryHandler, Query, QueryHandler } from '@nestjs/cqrs';
import { DataSource } from 'typeorm';
import type { SearchLimits } from '#libs/answers';
import {
  type AuditEntry,
  type AuditFilter,
  type Page,
  pageOf,
  type Position,
  reading,
  searchAudit,
} from '#libs/database';
import { positionOfId } from '../http/paging';

export class SearchAudit extends Query<Page<AuditEntry>> {
  constructor(
    readonly filter: AuditFilter,
    readonly after: Position | null,
    readonly limit: number,
    readonly limits: SearchLimits = {},
  ) {
    super();
  }
}

@QueryHandler(SearchAudit)
export class SearchAuditHandler implements IQueryHandler<SearchAudit> {
  constructor(private readonly database: DataSource) {}

  async execute({ filter, after, limit, limits }: SearchAudit): Promise<Page<AuditEntry>> {
    const entries = await reading(
      this.database,
      (manager) => searchAudit(manager, filter, after, limit + 1),
      limits,
    );
    return pageOf(entries, limit, positionOfId);
  }
}
