import { type IQueryHandler, Query, QueryHandler } from '@nestjs/cqrs';
import { DataSource } from 'typeorm';
import {
  type Page,
  pageOf,
  type Position,
  reading,
  searchSessions,
  type SessionFilter,
} from '#libs/database';
import type { StoredSession } from '#libs/domain';

export class SearchSessions extends Query<Page<StoredSession>> {
  constructor(
    readonly filter: SessionFilter,
    readonly after: Position | null,
    readonly limit: number,
  ) {
    super();
  }
}

@QueryHandler(SearchSessions)
export class SearchSessionsHandler implements IQueryHandler<SearchSessions> {
  constructor(private readonly database: DataSource) {}

  async execute({ filter, after, limit }: SearchSessions): Promise<Page<StoredSession>> {
    const found = await reading(this.database, (manager) =>
      searchSessions(manager, filter, after, limit + 1),
    );
    return pageOf(found, limit, ({ started, ref }) => ({ at: started, tie: ref }));
  }
}
