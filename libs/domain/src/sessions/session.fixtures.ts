import fc from 'fast-check';
import { PRIVATE } from '../connections/connection.fixtures';
import { t } from '../time/time.fixtures';
import { groupBy } from '../values/group-by';
import { isRestart, isSessionRecord, sessionKey } from './accounting-record';
import { holdingsOf } from './holding';
import { foldAccounting, isEndedByRestart } from './session';

/** Times are seconds from T0. `ip: null` leaves the address out. */
export const accounting = (status, at, sessionSeconds, { ip = PRIVATE, ...fields } = {}) => ({
  deviceId: 9,
  nas: 'bng1',
  sessionId: 'a1',
  status,
  at: t(at),
  timeSource: 'device',
  sessionSeconds,
  addresses: ip === null ? {} : { ipv4: [ip] },
  upload: null,
  download: null,
  child: false,
  details: { username: 'amber' },
  ...fields,
});

/** The records of one session, which began at `started`. */
export function login(username, started, fields = {}) {
  const record = (status, at, more) =>
    accounting(status, at, status === 'start' ? null : at - started, {
      sessionId: `id-${username}`,
      details: { username },
      ...fields,
      ...more,
    });
  return {
    start: (more = {}) => record('start', started, more),
    interim: (at, more = {}) => record('interim', at, more),
    stop: (at, more = {}) => record('stop', at, more),
  };
}

export function stay(username, started, ended, fields = {}) {
  const session = login(username, started, fields);
  return [session.start(), session.stop(ended)];
}

/** Sessions with their endings, as the database keeps them. */
export function storedSessions(records) {
  const restarts = records.filter(isRestart).sort((a, b) => a.at - b.at);
  return [...groupBy(records.filter(isSessionRecord), sessionKey).values()]
    .flatMap((group) => foldAccounting([], group))
    .map((session) => {
      const restart = restarts.find(({ nas, at }) => nas === session.nas && isEndedByRestart(session, at));
      return { ...session, ended: session.status === 'stop' ? session.lastSeen : (restart?.at ?? null) };
    });
}

export const holdingsFrom = (records) => storedSessions(records).flatMap(holdingsOf);

export const OTHER = '100.64.0.8';
export const WRAP = 2 ** 32;
export const narrow = (total) => ({ upload: { total: String(total), wrapsAt: String(WRAP) } });

// Starts that collide, nearly collide and differ, with times close enough to tie.
export const recordOfOneId = fc
  .record({
    status: fc.constantFrom('start', 'interim', 'stop'),
    started: fc.constantFrom(0, 1, 20, 40, 100),
    age: fc.constantFrom(0, 1, 20, 40, 100),
    timed: fc.constantFrom(true, true, true, false),
    ip: fc.constantFrom(PRIVATE, OTHER, null),
    details: fc.constantFrom({ username: 'amber' }, { username: 'amber' }, { username: 'basil' }, {}),
    total: fc.constantFrom(0, 5, 4e9),
  })
  .map(({ status, started, age, timed, total, ...fields }) =>
    status === 'start'
      ? accounting(status, started, null, fields)
      : accounting(status, started + age, timed ? age : null, { ...fields, ...narrow(total) }),
  );
