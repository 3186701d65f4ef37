import { type IQueryHandler, Query, QueryHandler } from '@nestjs/cqrs';
import type { EntityManager } from 'typeorm';
import {
  DeviceList,
  type Page,
  pageOf,
  type Position,
  SearchDatabase,
  searchSessions,
  type SessionFilter,
} from '#libs/database';
import type { StoredSession } from '#libs/domain';
import { searching, type SearchLimits } from './searching';

export class SearchSessions extends Query<Page<StoredSession>> {
  constructor(
    readonly filter: SessionFilter,
    readonly after: Position | null,
    readonly limit: number,
    readonly limits: SearchLimits = {},
  ) {
    super();
  }
}

/** In true time. */
export async function pageOfSessions(
  manager: EntityManager,
  filter: SessionFilter,
  after: Position | null,
  limit: number,
): Promise<Page<StoredSession>> {
  const { clocks } = await DeviceList.load(manager);
  const found = await searchSessions(manager, clocks.loosen(filter), after, limit + 1);
  const { items, next } = pageOf(found, limit, ({ started, ref }) => ({ at: started, tie: ref }));
  const overlapping = items
    .map((session) => clocks.session(session))
    .filter(({ started, ended }) => started <= filter.to && (ended ?? Infinity) >= filter.from);
  return { items: overlapping, next };
}

@QueryHandler(SearchSessions)
export class SearchSessionsHandler implements IQueryHandler<SearchSessions> {
  constructor(private readonly database: SearchDatabase) {}

  execute({ filter, after, limit, limits }: SearchSessions): Promise<Page<StoredSession>> {
    return searching(this.database, limits, (manager) => pageOfSessions(manager, filter, after, limit));
  }
}
