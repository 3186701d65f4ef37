import type { EntityManager } from 'typeorm';
import { iso, MINUTE, SAME_ALLOCATION, type StoragePeriod } from '#libs/domain';
import { interval, SPAN } from '../connections/connection-table';
import { networksHeldBy } from '../sessions/find-holdings';
import type { HeldNetwork } from '../sessions/held-network';
import { type Columns, run } from '../sql/parameters';
import { notingExpired } from './expired-times';
import {
  CLOCK_MARGIN,
  countOf,
  deleteWhere,
  type Deletion,
  type Expiry,
  type HoldInForce,
  isHeld,
} from './held';

export interface Keeping extends HoldInForce {
  /** Where and when its subscriber may have begun a connection; null for a hold on everybody. */
  networks: HeldNetwork[] | null;
}

/** The holds that a connection which ended on the day may fall under. */
export async function holdsOnDay({ manager, holds }: Expiry, day: StoragePeriod): Promise<Keeping[]> {
  const bearing = holds.all.filter(({ from }) => from <= day.to);
  if (bearing.length === 0) return [];
  const [found] = await run<{ earliest: Date | null; margin: number }>(
    manager,
    (
      p,
    ) => `SELECT min(started) AS earliest, extract(epoch FROM ${CLOCK_MARGIN})::float8 * 1000 AS margin FROM long_connections
      WHERE tstzrange(started, ended, '[]') && ${p.range(day)} AND ended <= ${p.time(day.to)}`,
  );
  const earliest = Math.min(day.from - SPAN, Number(found?.earliest ?? Infinity));
  const margin = MINUTE + (found?.margin ?? 0);
  const keeping: Keeping[] = [];
  for (const hold of bearing.filter(({ to }) => to >= earliest)) {
    const held =
      hold.username === null
        ? null
        : await networksHeldBy(
            manager,
            hold.username,
            { ...hold, to: hold.to + margin },
            { since: earliest - margin },
          );
    const networks =
      held?.map(({ network, from, to }) => ({ network, from: from - margin, to: to + margin })) ?? null;
    if (networks?.length !== 0) keeping.push({ ...hold, networks });
  }
  return keeping;
}

export interface KeptTotal {
  device_id: number;
  kind: string;
  complete: number;
  bytes: number;
}

const TOTAL_COLUMNS: Columns<KeptTotal> = {
  device_id: ['integer', (total) => total.device_id],
  kind: ['"char"', (total) => total.kind],
  complete: ['bigint', (total) => total.complete],
  bytes: ['numeric', (total) => total.bytes],
};

/** Makes the count of stored connections say what is left of a day. Summaries have roll-ups of their own. */
export async function recountDay(
  manager: EntityManager,
  day: StoragePeriod,
  kept: readonly KeptTotal[],
): Promise<void> {
  await run(
    manager,
    (p) => `UPDATE connection_days d SET (complete, bytes) = (
        SELECT coalesce(sum(complete), 0), coalesce(sum(bytes), 0) FROM ${p.table('kept', TOTAL_COLUMNS, kept)}
        WHERE (kept.device_id, kept.kind) = (d.device_id, d.kind)
      ) WHERE day = ${p.add(day.name, 'date')}`,
  );
}

const UNCOUNT_HALVES = `UPDATE connection_days d SET halves = d.halves - less.halves FROM (
    SELECT (seen AT TIME ZONE 'UTC')::date AS day, device_id, kind, count(*) AS halves FROM gone GROUP BY 1, 2, 3
  ) less WHERE (d.day, d.device_id, d.kind) = (less.day, less.device_id, less.kind)`;

const blockEvent = (test: string, order: 'ASC' | 'DESC'): string =>
  `(SELECT e.at FROM port_block_events e WHERE e.range_id = c.range_id AND ${test} ORDER BY e.at ${order} LIMIT 1)`;

/** A release and an allocation to one address in one instant may have come in either order, so they bound nothing. */
const UNMISTAKABLE = `NOT EXISTS (
  SELECT FROM port_block_events twin WHERE (twin.range_id, twin.at, twin.private_ip) = (e.range_id, e.at, e.private_ip)
    AND twin.action NOT IN (e.action, 'active'))`;

/** A block goes whole, and only once its own holder has given it back, or it has been given out again. */
const BLOCK_END = blockEvent(
  `e.at >= c.at AND CASE WHEN e.private_ip <> c.private_ip THEN e.at > c.at
    ELSE (e.action = 'close' OR e.action = 'open' AND e.at > c.at + ${interval(SAME_ALLOCATION)}) AND ${UNMISTAKABLE} END`,
  'ASC',
);
const OWN_EARLIER = 'e.at <= c.at AND e.private_ip = c.private_ip';
const BLOCK_START = `coalesce(${blockEvent(`${OWN_EARLIER} AND e.action = 'open' AND ${UNMISTAKABLE}`, 'DESC')}, ${blockEvent(OWN_EARLIER, 'ASC')})`;

/** The NAT records that live outside the daily partitions: each table, and which of its rows `c` have expired. */
function expiredElsewhere(cutoff: number): [table: string, condition: string, how?: Deletion][] {
  const before = `timestamptz '${iso(cutoff)}'`;
  // An open may have lasted for as long as any session that could have begun it.
  const halfEnd = `coalesce(c.ended, (
    SELECT greatest(max(upper(owner.during)), c.seen) FROM address_intervals owner WHERE owner.network >>= c.private_ip
      AND owner.during && tstzrange(c.seen - interval '1 minute' - ${CLOCK_MARGIN}, c.seen + interval '1 minute' + ${CLOCK_MARGIN})
    HAVING count(*) > 0
  ), 'infinity')`;
  return [
    [
      'long_connections',
      `tstzrange(c.started, c.ended, '[]') << tstzrange(${before}, NULL) AND NOT ${isHeld('c.private_ip', 'c.started', 'c.ended')}`,
    ],
    [
      'connection_halves',
      `(c.ended IS NULL AND c.seen < ${before} OR c.ended IS NOT NULL AND c.seen < ${before})
        AND NOT ${isHeld('c.private_ip', 'coalesce(c.started, c.ended)', halfEnd)}`,
      { after: UNCOUNT_HALVES },
    ],
    [
      'port_block_events',
      `c.at < ${before} AND ${BLOCK_END} < ${before} AND NOT ${isHeld('c.private_ip', BLOCK_START, BLOCK_END)}`,
      // An allocation must never be left without its release.
      {
        order: 'c.at, c.action DESC',
        after: notingExpired('port blocks', 'SELECT min(at) AS since, max(at) AS until FROM gone'),
      },
    ],
  ];
}

/** Halves, port blocks, and the second copies of long connections. */
export async function expireLooseRecords(expiry: Expiry, dryRun: boolean): Promise<number> {
  let rows = 0;
  for (const [table, condition, how] of expiredElsewhere(expiry.cutoff)) {
    rows += await (dryRun
      ? countOf(expiry.manager, `${table} c WHERE ${condition}`)
      : deleteWhere(expiry, table, condition, how));
  }
  return rows;
}
