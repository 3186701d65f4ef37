// A session outlives every NAT record that it names, and every silent session that it contradicts.
import type { EntityManager } from 'typeorm';
import { DAY, iso, type TimeRange } from '#libs/domain';
import { interval, SPAN } from '../connections/connection-table';
import { partitionDays, partitionName } from '../partitions';
import { run } from '../sql/parameters';
import { periodsAway } from '../storage/away';
import { hasRows, patiently } from '../storage/moves';
import { lock } from '../sql/transactions';
import { notingExpired } from './expired-times';
import { CLOCK_MARGIN, countOf, deleteWhere, deleting, type Expiry, HOLDS } from './held';

const SESSIONS_AT_ONCE = 5000;
const MARGIN = `(interval '1 minute' + ${CLOCK_MARGIN})`;

/** The days that still have connections, with when those may have begun. A day thinned for a hold names its networks. */
const KEPT_DAYS = `(
  SELECT tstzrange(day::timestamp AT TIME ZONE 'UTC' - ${interval(SPAN)} - ${MARGIN}, (day + 1)::timestamp AT TIME ZONE 'UTC' + ${MARGIN}) AS during,
    (SELECT kept_networks FROM storage_periods WHERE period = day::text) AS networks
  FROM connection_days GROUP BY day HAVING sum(complete) > 0
)`;

/** With no Stop, a session is over once its NAS has given each of its addresses to somebody else. */
const SILENT_END = `(
  SELECT max(least(upper(i.during), coalesce((
    SELECT min(next.held_from) FROM address_intervals next
    WHERE next.network = i.network AND next.held_from > s.last_seen AND next.device_id = i.device_id
      AND next.username IS DISTINCT FROM i.username
  ), 'infinity'))) FROM address_intervals i WHERE i.session_ref = s.ref
)`;

/** Fills the temporary table `expired_sessions`. */
async function findExpired(manager: EntityManager, cutoff: number): Promise<void> {
  const before = `timestamptz '${iso(cutoff)}'`;
  const spare = (condition: string): string => `DELETE FROM expired_sessions x WHERE EXISTS (
    SELECT FROM address_intervals i, LATERAL (SELECT lower(i.during) - ${MARGIN} AS since, least(upper(i.during), x.over) + ${MARGIN} AS until) held
    WHERE i.session_ref = x.ref AND ${condition});`;
  const begunThen = (table: string, end: string): string => `EXISTS (
    SELECT FROM ${table} c WHERE c.private_ip BETWEEN host(i.network)::inet AND host(broadcast(i.network))::inet
      AND ${end} >= held.since AND coalesce(c.started, c.ended) <= held.until)`;
  await manager.query(`
    DROP TABLE IF EXISTS pg_temp.expired_sessions;
    CREATE TEMPORARY TABLE expired_sessions AS
    SELECT ref, last_record, over FROM (
      SELECT *, ended AS over FROM sessions WHERE ended < ${before}
      UNION ALL SELECT *, coalesce(${SILENT_END}, last_seen) FROM sessions_open s WHERE last_seen < ${before}
    ) s
    WHERE over < ${before}
      AND NOT coalesce(tstzrange(least(started, over), over, '[]') && (SELECT range_agg(during) FROM ${KEPT_DAYS} kept WHERE networks IS NULL), false)
      AND NOT EXISTS (
        SELECT FROM ${HOLDS} WHERE h.during && tstzrange(least(started, over), over, '[]') AND coalesce(h.username = lower(s.username), h.username IS NULL));
    ALTER TABLE expired_sessions ADD PRIMARY KEY (ref);
    ANALYZE expired_sessions;
    WITH thinned AS MATERIALIZED (SELECT * FROM ${KEPT_DAYS} kept WHERE networks IS NOT NULL)
    ${spare('EXISTS (SELECT FROM thinned WHERE thinned.during && tstzrange(held.since, greatest(held.since, held.until)) AND i.network && ANY(thinned.networks))')}
    ${spare(begunThen('long_connections', 'c.ended'))}
    ${spare(begunThen('connection_halves', 'c.seen'))}
    DELETE FROM expired_sessions x USING (SELECT private_ip, min(at) AS since FROM port_block_events GROUP BY private_ip) block, address_intervals i
    WHERE i.network >>= block.private_ip AND i.during && tstzrange(block.since - ${MARGIN}, NULL) AND i.session_ref = x.ref;
    ${spare(`EXISTS (
      SELECT FROM address_intervals rival WHERE rival.network = i.network AND rival.during && i.during AND rival.shown < i.shown
        AND upper(rival.during) > i.shown AND NOT EXISTS (SELECT FROM expired_sessions WHERE ref = rival.session_ref))`)}`);
}

/** Returns how many sessions went, or would. */
export async function expireSessions(expiry: Expiry, dryRun: boolean): Promise<number> {
  const { manager } = expiry;
  await findExpired(manager, expiry.cutoff);
  const found = await countOf(manager, 'expired_sessions');
  for (let left = dryRun ? 0 : found; left > 0; left -= SESSIONS_AT_ONCE) {
    // A session that has had a record since it was found stays.
    await deleting(expiry, (inside) =>
      inside.query(`WITH taken AS (
          DELETE FROM expired_sessions WHERE ref IN (SELECT ref FROM expired_sessions LIMIT ${SESSIONS_AT_ONCE}) RETURNING *
        ), gone AS (
          DELETE FROM sessions s USING taken WHERE s.ref = taken.ref AND s.last_record = taken.last_record
          RETURNING s.ref, least(s.started, taken.over) AS since, taken.over AS until
        ), noted AS (${notingExpired('sessions', 'TABLE gone')})
        DELETE FROM address_intervals WHERE session_ref IN (SELECT ref FROM gone)`),
    );
  }
  if (!dryRun) await expireAccounting(expiry);
  return found;
}

/** Raw records go with their session. While a year is away, nothing tells which of the earlier ones are its. */
async function expireAccounting(expiry: Expiry): Promise<void> {
  const { manager, cutoff, signal } = expiry;
  const from = ((await periodsAway(manager, 'sessions')).at(-1)?.period.to ?? -Infinity) + 1;
  for (const day of await partitionDays(manager, 'accounting_records', { from, to: cutoff - DAY })) {
    const partition = partitionName('accounting_records', day);
    await deleteWhere(
      expiry,
      partition,
      `NOT EXISTS (SELECT FROM sessions s WHERE (s.nas, s.session_id) = (c.nas, c.session_id) AND c.at BETWEEN s.first_record AND s.last_record)
        AND NOT EXISTS (SELECT FROM ${HOLDS} WHERE h.username IS NULL AND h.during @> c.at)`,
    );
    if (await hasRows(manager, partition)) continue;
    await patiently(manager, signal, async (inside) => {
      await lock(inside, 'schema');
      await inside.query('LOCK TABLE ONLY accounting_records');
      if (!(await hasRows(inside, partition))) await inside.query(`DROP TABLE ${partition}`);
    });
  }
}

/** Whether connections or a hold may need sessions of a range. */
export async function sessionsNeededIn(manager: EntityManager, range: TimeRange): Promise<boolean> {
  const rows = await run(
    manager,
    (p) => `SELECT FROM (SELECT during FROM ${KEPT_DAYS} kept UNION ALL SELECT during FROM ${HOLDS}) needing
      WHERE during && ${p.range(range)} LIMIT 1`,
  );
  return rows.length > 0;
}
