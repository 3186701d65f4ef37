import type { EntityManager } from 'typeorm';
import type { TimeRange } from '#libs/domain';
import { run, type Timestamp } from '../sql/parameters';
import { intervalOf } from './subscriber-filter';

export interface SubscriberOutline {
  /** As its latest session spells it. */
  username: string;
  firstSeen: number;
  lastSeen: number;
}

/** A session that changed its name is found under the earlier one by its addresses. */
export async function subscriberOutline(
  manager: EntityManager,
  username: string,
): Promise<SubscriberOutline | null> {
  const [row] = await manager.query<{ username: string; first: Timestamp; last: Timestamp }[]>(
    `SELECT (array_agg(username ORDER BY last_seen DESC))[1] AS username, min(started) AS first, max(last_seen) AS last FROM (
       SELECT username, started, last_seen FROM sessions WHERE lower(username) = lower($1)
       UNION ALL
       SELECT username, held_from, coalesce(confirmed, shown) FROM address_intervals WHERE lower(username) = lower($1)
     ) seen HAVING count(*) > 0`,
    [username],
  );
  return row ? { username: row.username, firstSeen: Number(row.first), lastSeen: Number(row.last) } : null;
}

export interface AddressUse {
  address: string;
  from: number;
  /** Null while a session still has it. */
  to: number | null;
  sessions: number;
}

/** The latest first. */
export async function addressesOf(
  manager: EntityManager,
  username: string,
  { from, to }: TimeRange,
  limit: number,
): Promise<AddressUse[]> {
  const rows = await run<{ address: string; from: Timestamp; to: Timestamp; sessions: number }>(
    manager,
    (
      p,
    ) => `SELECT network AS address, min(held_from) AS "from", max(upper(during)) AS "to", count(DISTINCT session_ref)::integer AS sessions
      FROM address_intervals i
      WHERE ${intervalOf(p, { username })} AND held_from <= ${p.time(to)} AND upper(during) >= ${p.time(from)}
      GROUP BY network ORDER BY max(held_from) DESC, network LIMIT ${limit}`,
  );
  return rows.map((row) => ({
    ...row,
    from: Number(row.from),
    to: row.to === Infinity ? null : Number(row.to),
  }));
}
