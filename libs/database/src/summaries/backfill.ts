// Rolls up what was stored before there were roll-ups, a step at a time, while ingest goes on.
import type { DataSource, EntityManager } from 'typeorm';
import { ConnectionTallies, DAY, foldWithUsage, groupBy, isSessionRecord, sessionKey } from '#libs/domain';
import { PUBLIC_SLICE } from '../connections/connection-table';
import { recordsOfSlice } from '../connections/records-by-end';
import { notePublicAddresses } from '../coverage/public-addresses';
import { connectionDays } from '../partitions';
import { recordsSince } from '../sessions/accounting-records';
import { lockNases } from '../sessions/session-writer';
import { sqlTime } from '../sql/parameters';
import { writing } from '../sql/transactions';
import { backfillPoint, writeTallies } from './traffic';
import { rollUpUsage } from './usage-intervals';

/** A session of a month has thousands of records. */
const SESSIONS_AT_ONCE = 20;

async function finish(manager: EntityManager, part: string): Promise<void> {
  await manager.query('DELETE FROM rollup_backfill WHERE part = $1', [part]);
}

/** The latest first, as those are the days that people look at. */
async function backfillConnections(manager: EntityManager): Promise<void> {
  const point = await backfillPoint(manager, 'FOR UPDATE');
  const [day] = await connectionDays(manager, { from: -Infinity, to: point - 1 });
  if (day === undefined) return finish(manager, 'connections');
  // A day that had no partition may get one at any moment, but its writer waits for this lock or has committed.
  const slice = Math.min(point, day + DAY) - PUBLIC_SLICE;
  for await (const records of recordsOfSlice(manager, slice)) {
    const tallies = new ConnectionTallies();
    for (const record of records) tallies.add(record);
    await notePublicAddresses(manager, records);
    await writeTallies(manager, tallies);
  }
  await manager.query(`UPDATE rollup_backfill SET until = $1 WHERE part = 'connections'`, [sqlTime(slice)]);
}

async function backfillSessions(manager: EntityManager): Promise<void> {
  const [done] = await manager.query<{ nas: string | null; session_id: string | null }[]>(
    `SELECT nas, session_id FROM rollup_backfill WHERE part = 'sessions' FOR UPDATE`,
  );
  if (!done) return;
  const keys = await manager.query<{ nas: string; sessionId: string }[]>(
    `SELECT nas, session_id AS "sessionId" FROM sessions WHERE $1::text IS NULL OR (nas, session_id) > ($1, $2)
     GROUP BY nas, session_id ORDER BY nas, session_id LIMIT ${SESSIONS_AT_ONCE}`,
    [done.nas, done.session_id],
  );
  const last = keys.at(-1);
  if (!last) return finish(manager, 'sessions');
  await lockNases(manager, keys);
  const records = await recordsSince(
    manager,
    keys.map((key) => ({ ...key, since: -Infinity })),
  );
  const folds = [...groupBy(records.filter(isSessionRecord), sessionKey).values()].map((group) =>
    foldWithUsage([], group),
  );
  await rollUpUsage(
    manager,
    folds.flatMap(({ usage }) => usage),
    folds.flatMap(({ sessions }) => sessions.map(({ ref }) => ref)),
  );
  await manager.query(`UPDATE rollup_backfill SET nas = $1, session_id = $2 WHERE part = 'sessions'`, [
    last.nas,
    last.sessionId,
  ]);
}

/** One step of each part. False if nothing was left. */
export async function backfillRollups(database: DataSource): Promise<boolean> {
  const left = await database.query<{ part: string }[]>('SELECT part FROM rollup_backfill');
  for (const { part } of left)
    await writing(database, part === 'sessions' ? backfillSessions : backfillConnections);
  return left.length > 0;
}
