import type { EntityManager } from 'typeorm';
import { DAY, onlineUntil, type Period } from '#libs/domain';
import { nameConditions } from '../sessions/subscriber-filter';
import { run } from '../sql/parameters';
import { ofDevice } from './pages';

/** Open sessions, from their last record until silence stops them counting as online. */
export interface Unreported extends Period {
  sessions: number;
  /** Between their last two records. */
  interval: number | null;
}

export async function unreportedSince(
  manager: EntityManager,
  since: number,
  { username, deviceId }: { username?: string; deviceId?: number },
): Promise<Unreported[]> {
  const rows = await run<{ lastSeen: number; interval: number | null; sessions: number }>(
    manager,
    (
      p,
    ) => `SELECT round(date_part('epoch', last_seen) * 1000) AS "lastSeen", interval_ms::float8 AS interval, count(*)::integer AS sessions
      FROM sessions_open
      WHERE ${['NOT child', ofDevice(p, deviceId), ...nameConditions(p, 'username', { username })].join(' AND ')}
        AND last_seen > ${p.time(since - DAY)}
      GROUP BY last_seen, interval_ms`,
  );
  return rows.map((row) => ({
    from: row.lastSeen,
    to: onlineUntil(row),
    sessions: row.sessions,
    interval: row.interval,
  }));
}
