import type { EntityManager } from 'typeorm';
import {
  type AccountingRecord,
  earliestOf,
  groupBy,
  isEndedByRestart,
  type Session,
  type StoredSession,
} from '#libs/domain';
import { run, type Timestamp } from '../sql/parameters';

/** Keeps the restart and ends what it must have ended. In SQL, as one NAS may have had 100,000 sessions. */
export async function applyRestart(manager: EntityManager, { nas, at }: AccountingRecord): Promise<void> {
  await run(manager, (p) => {
    const [name, time] = [p.add(nas, 'text'), p.time(at)];
    return `WITH kept AS (INSERT INTO nas_restarts (nas, at) VALUES (${name}, ${time}) ON CONFLICT DO NOTHING),
      closed AS (
        UPDATE sessions SET ended = ${time}
        WHERE nas = ${name} AND ended > ${time} AND status <> 'stop' AND started < ${time} AND last_seen <= ${time}
        RETURNING ref
      )
      UPDATE address_intervals SET during = tstzrange(lower(during), ${time}, '[]')
      WHERE session_ref IN (SELECT ref FROM closed) AND upper(during) > ${time}`;
  });
}

/** Gives each session its end: its Stop, or the first restart of its NAS since it was last heard from. */
export async function withEndings(
  manager: EntityManager,
  sessions: readonly Session[],
): Promise<StoredSession[]> {
  const since = earliestOf(sessions.map(({ lastSeen }) => lastSeen));
  const rows = await run<{ nas: string; at: Timestamp }>(
    manager,
    (p) => `SELECT nas, at FROM nas_restarts
      WHERE nas = ANY(${p.add([...new Set(sessions.map(({ nas }) => nas))], 'text[]')}) AND at >= ${p.time(since)} ORDER BY at`,
  );
  const restarts = groupBy(rows, ({ nas }) => nas);
  return sessions.map((session) => {
    const restart = restarts.get(session.nas)?.find(({ at }) => isEndedByRestart(session, Number(at)));
    return {
      ...session,
      ended: session.status === 'stop' ? session.lastSeen : restart ? Number(restart.at) : null,
    };
  });
}
