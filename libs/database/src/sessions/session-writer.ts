/*
 * Keeps accounting records and folds them into sessions, so that what is stored is always the fold of all
 * records in event order. A record later than the rest is simply added. One that is not makes the sessions
 * it may touch be folded again from their stored records. A repeat is refused by its fingerprint.
 */
import { createHash } from 'node:crypto';
import { Injectable } from '@nestjs/common';
import { DataSource, type EntityManager } from 'typeorm';
import {
  type AccountingRecord,
  earliestOf,
  foldWithUsage,
  groupBy,
  type Holding,
  holdingsOf,
  isRestart,
  isSessionRecord,
  type ReceivedAccounting,
  replayPoint,
  type Session,
  sessionKey,
  type StoredSession,
} from '#libs/domain';
import { Partitions } from '../partitions';
import { type Columns, insert, run, sqlTime } from '../sql/parameters';
import { lock, writing } from '../sql/transactions';
import { rollUpUsage } from '../summaries/usage-intervals';
import { keepRecords, recordsSince, type Replay } from './accounting-records';
import { setWaiting } from './archived-sessions';
import { applyRestart, withEndings } from './nas-restarts';
import { SESSION_COLUMNS, type SessionRow, toSession } from './session-table';

/** The lock is by NAS, since a restart concerns all its sessions; in 32 groups, since locks are few. */
const lockGroup = (nas: string): number => createHash('sha256').update(nas).digest().readUInt8() % 32;

export const lockNases = (manager: EntityManager, records: readonly { nas: string }[]): Promise<void> =>
  lock(manager, 'nas', [...new Set(records.map(({ nas }) => nas))].map(lockGroup));

const INTERVAL_COLUMNS: Columns<Holding> = {
  session_ref: ['uuid', (holding) => holding.session.ref],
  held_from: ['timestamptz', (holding) => holding.from],
  shown: ['timestamptz', (holding) => holding.shown],
  // Left out while it still moves, so that an Interim-Update rewrites no interval.
  confirmed: [
    'timestamptz',
    ({ confirmed, session }) =>
      session.status === 'stop' || confirmed < session.lastSeen ? confirmed : null,
  ],
  device_id: ['integer', (holding) => holding.session.deviceId],
  network: ['inet', (holding) => holding.network],
  during: ['tstzrange', (holding) => `[${sqlTime(holding.possibleFrom)},${sqlTime(holding.until)}]`],
  username: ['text', (holding) => holding.username],
};

const COMPARED = Object.values(INTERVAL_COLUMNS).filter(([type]) => type !== 'tstzrange');

/** Equal for sessions whose rows in address_intervals are equal. It spares writing their times out. */
const intervalsText = (session: StoredSession): string =>
  JSON.stringify(
    holdingsOf(session).map((holding) => [
      holding.possibleFrom,
      holding.until,
      ...COMPARED.map(([, value]) => value(holding)),
    ]),
  );

@Injectable()
export class SessionWriter {
  constructor(
    private readonly database: DataSource,
    private readonly partitions: Partitions,
  ) {}

  async write(records: readonly ReceivedAccounting[]): Promise<void> {
    if (records.length === 0) return;
    // A session ends at the time of some record, and that record made the partition when it came.
    await this.partitions.around(
      ['accounting_records', 'sessions'],
      records.map(({ at }) => at),
      () =>
        writing(this.database, async (manager) => {
          await lockNases(manager, records);
          const fresh = await keepRecords(manager, await setWaiting(manager, records));
          for (const restart of fresh.filter(isRestart)) await applyRestart(manager, restart);
          await foldIntoSessions(manager, fresh.filter(isSessionRecord));
        }),
    );
  }
}

async function foldIntoSessions(manager: EntityManager, records: AccountingRecord[]): Promise<void> {
  if (records.length === 0) return;
  const fresh = groupBy(records, sessionKey);
  const before = await sessionsOf(
    manager,
    [...fresh.values()].flatMap((group) => group.slice(0, 1)),
  );
  const stored = groupBy(before, sessionKey);

  const replays = new Map<string, Replay>();
  for (const [key, group] of fresh) {
    const sessions = stored.get(key) ?? [];
    const since = replayPoint(sessions, earliestOf(group.map(({ at }) => at)));
    const touched = sessions.find((session) => session.lastRecord >= since);
    if (touched) replays.set(key, { nas: touched.nas, sessionId: touched.sessionId, since });
  }
  // A restart or a tunnel record may carry the same id.
  const replayed = groupBy(
    (await recordsSince(manager, [...replays.values()])).filter(isSessionRecord),
    sessionKey,
  );

  const folds = [...fresh].map(([key, group]) => {
    const since = replays.get(key)?.since ?? Infinity;
    const standing = (stored.get(key) ?? []).filter((session) => session.lastRecord < since);
    return foldWithUsage(standing, replayed.get(key) ?? group);
  });
  const after = folds.flatMap(({ sessions }) => sessions);
  await replace(manager, before, after);

  const foldedAgain = before.filter(
    (session) => session.lastRecord >= (replays.get(sessionKey(session))?.since ?? Infinity),
  );
  await rollUpUsage(
    manager,
    folds.flatMap(({ usage }) => usage),
    // A record can show that a session, already booked, is a child.
    [...foldedAgain, ...after.filter(({ child }) => child)].map(({ ref }) => ref),
  );
}

async function sessionsOf(manager: EntityManager, keys: AccountingRecord[]): Promise<StoredSession[]> {
  const columns: Columns<AccountingRecord> = {
    nas: ['text', (key) => key.nas],
    session_id: ['text', (key) => key.sessionId],
  };
  const rows = await run<SessionRow>(
    manager,
    (p) => `SELECT s.* FROM ${p.table('wanted', columns, keys)}, LATERAL (
      SELECT * FROM sessions WHERE nas = wanted.nas AND session_id = wanted.session_id OFFSET 0
    ) s ORDER BY s.first_record, s.status <> 'stop', s.started`,
  );
  return rows.map(toSession);
}

/** Writes the difference. The fold returns a session it did not touch as the same object. */
async function replace(manager: EntityManager, before: StoredSession[], after: Session[]): Promise<void> {
  const [old, kept] = [new Set<Session>(before), new Set(after)];
  const changed = await withEndings(
    manager,
    after.filter((session) => !old.has(session)),
  );
  const replaced = new Map(
    before.filter((session) => !kept.has(session)).map((session) => [session.ref, session]),
  );
  const replacements = new Map(changed.map((session) => [session.ref, session]));

  const moved = [...replaced.values()].filter(
    (session) => replacements.get(session.ref)?.ended !== session.ended,
  );
  if (moved.length > 0)
    await manager.query('DELETE FROM sessions WHERE ref = ANY($1)', [moved.map(({ ref }) => ref)]);
  const updates = Object.keys(SESSION_COLUMNS).filter((name) => name !== 'ref' && name !== 'ended');
  const upsert = `ON CONFLICT (ref, ended) DO UPDATE SET ${updates.map((name) => `${name} = excluded.${name}`).join(', ')}`;
  await insert(manager, 'sessions', SESSION_COLUMNS, changed, upsert);

  const same = new Set(
    changed
      .filter((session) => {
        const earlier = replaced.get(session.ref);
        return earlier && intervalsText(earlier) === intervalsText(session);
      })
      .map(({ ref }) => ref),
  );
  const outdated = [...replaced.keys()].filter((ref) => !same.has(ref));
  if (outdated.length > 0)
    await manager.query('DELETE FROM address_intervals WHERE session_ref = ANY($1)', [outdated]);
  await insert(
    manager,
    'address_intervals',
    INTERVAL_COLUMNS,
    changed.filter(({ ref }) => !same.has(ref)).flatMap(holdingsOf),
  );
}
