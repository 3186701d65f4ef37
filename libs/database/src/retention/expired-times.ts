// Sessions and port blocks leave no day behind that could say it has expired.
import type { EntityManager } from 'typeorm';
import type { TimeRange } from '#libs/domain';
import { run } from '../sql/parameters';

export type ExpiredKind = 'sessions' | 'port blocks';

/** A statement for the transaction that deletes. `spans` is a query for the times that go, as `since` and `until`. */
export const notingExpired = (kind: ExpiredKind, spans: string): string => `
  INSERT INTO expired_times
  SELECT '${kind}', range_agg(tstzrange(date_trunc('day', since, 'UTC'), date_trunc('day', until, 'UTC') + interval '24 hours'))
  FROM (${spans}) spans WHERE since IS NOT NULL HAVING count(*) > 0
  ON CONFLICT (kind) DO UPDATE SET during = expired_times.during + excluded.during`;

export async function expiredKinds(manager: EntityManager, range: TimeRange): Promise<ExpiredKind[]> {
  const rows = await run<{ kind: ExpiredKind }>(
    manager,
    (p) => `SELECT kind FROM expired_times WHERE during && ${p.range(range)} ORDER BY kind`,
  );
  return rows.map(({ kind }) => kind);
}
