import fc from 'fast-check';
import { PRIVATE } from '../connections/connection.fixtures';
import { t } from '../time/time.fixtures';
import { arrivalsOf, seeded } from '../values/arrivals.fixtures';
import { accountingFingerprint } from './accounting-record';
import { subscriberOf } from './holding';
import { applyAccounting, foldAccounting, onlineUntil, replayPoint } from './session';
import {
  accounting,
  holdingsFrom,
  login,
  stay,
  storedSessions,
  narrow,
  OTHER,
  recordOfOneId,
  WRAP,
} from './session.fixtures';

const amber = login('amber', 0, { sessionId: 'a1' });
const fold = (...records) => foldAccounting([], records);
const wide = (total) => ({ upload: { total: String(total), wrapsAt: null } });

describe('which records make one session', () => {
  test('a Stop before its Start', () => {
    expect(fold(amber.stop(900), amber.start())).toMatchObject([
      { started: t(0), lastSeen: t(900), status: 'stop', sessionSeconds: 900 },
    ]);
  });

  test.each(['interim', 'stop'])(
    'a lone %s rebuilds the start, and its address applies back to it',
    (status) => {
      expect(holdingsFrom([amber[status](600)])).toMatchObject([
        { from: t(0), shown: t(600), session: { started: t(0) } },
      ]);
    },
  );

  test('one id on two NASes is two sessions', () => {
    const sessions = storedSessions([amber.start(), amber.start({ nas: 'bng2' })]);
    expect(new Set(sessions.map(({ ref }) => ref)).size).toBe(2);
  });

  test('an id used again after a reboot is a new session, even with its Start lost', () => {
    expect(fold(amber.start(), amber.interim(600), accounting('interim', 1500, 600))).toMatchObject([
      { started: t(0), lastSeen: t(600) },
      { started: t(900), lastSeen: t(1500) },
    ]);
  });

  test('an id used again in the second of its Stop is a new session', () => {
    expect(fold(amber.start(), amber.stop(10), accounting('start', 10, null))).toMatchObject([
      { started: t(0), status: 'stop' },
      { started: t(10), status: 'start' },
    ]);
  });

  test('a session of no length is one session, however often it is reported', () => {
    expect(fold(amber.stop(0), amber.start(), amber.stop(0), amber.start())).toMatchObject([
      { status: 'stop' },
    ]);
  });

  test('so is one whose Stop, of no length, is stamped a second after its Start', () => {
    const stop = accounting('stop', 1, 0);
    expect(fold(amber.start(), stop, stop)).toMatchObject([{ status: 'stop' }]);
  });

  test.each([0, 15])(
    "another subscriber's Start %d s later under the same id is not taken for a repeat",
    (at) => {
      const basil = login('basil', at, { sessionId: 'a1', ip: OTHER });
      const holdings = holdingsFrom([amber.start(), basil.start(), basil.stop(300), amber.interim(600)]);
      expect(
        holdings.map(({ username, network, confirmed }) => [username, network, confirmed]).sort(),
      ).toEqual([
        ['amber', PRIVATE, t(600)],
        ['basil', OTHER, t(300)],
      ]);
    },
  );

  test.each([
    ['a start that is only close', 585],
    ['no session time', null],
  ])('another name with %s does not take over the past of a session', (_, seconds) => {
    const stranger = accounting('interim', 600, seconds, { details: { username: 'basil' } });
    expect(holdingsFrom([amber.start(), stranger]).map(({ username }) => username)).toEqual([
      'amber',
      'basil',
    ]);
  });

  test('a name that changes in mid-session keeps the session, also when the Start comes last', () => {
    const records = [amber.stop(600, { details: { username: 'amber@isp.example' } }), amber.start()];
    const wanted = [{ status: 'stop', details: { username: 'amber@isp.example' } }];
    expect(fold(...records)).toMatchObject(wanted);
    expect(records.reduce(applyAccounting, [])).toMatchObject(wanted);
  });

  test('a NAS clock that drifts by minutes over weeks does not split it', () => {
    const days = Array.from({ length: 30 }, (_, day) =>
      accounting('interim', (day + 1) * 86_410, (day + 1) * 86_400),
    );
    expect(fold(amber.start(), ...days)).toMatchObject([{ started: t(0), impliedStart: t(300) }]);
  });

  test('a record with no session time joins the latest session of its id', () => {
    expect(fold(amber.start(), accounting('start', 500, null), accounting('stop', 800, null))).toMatchObject([
      { status: 'start' },
      { status: 'stop', sessionSeconds: 300 },
    ]);
  });
});

describe('addresses', () => {
  test('one shown after a Start with none has its own interval, and the span before is only possible', () => {
    expect(holdingsFrom([amber.start({ ip: null }), amber.interim(600)])).toMatchObject([
      { possibleFrom: t(0), from: t(600), until: Infinity },
    ]);
  });

  test('a change ends the old interval and begins a new one', () => {
    expect(
      holdingsFrom([amber.start(), amber.interim(600), amber.interim(1200, { ip: OTHER })]),
    ).toMatchObject([
      { network: PRIVATE, from: t(0), confirmed: t(600), until: t(1200) },
      { network: OTHER, possibleFrom: t(600), from: t(1200) },
    ]);
  });

  test('two changes within one second go by session time', () => {
    const records = [601, 602, 603].map((seconds) =>
      accounting('interim', 602, seconds, { ip: `10.0.0.${seconds - 600}` }),
    );
    expect(holdingsFrom(records).map(({ network }) => network)).toEqual(['10.0.0.1', '10.0.0.2', '10.0.0.3']);
  });

  test('what a later record leaves out is unchanged', () => {
    expect(
      holdingsFrom([amber.start(), amber.interim(300, wide(5)), amber.stop(600, { ip: null, details: {} })]),
    ).toMatchObject([{ username: 'amber', confirmed: t(600), session: { uploadBytes: '5' } }]);
  });

  test('a release ends the interval while the session goes on', () => {
    expect(holdingsFrom([amber.start(), amber.interim(600, { addresses: { ipv4: [] } })])).toMatchObject([
      { until: t(600), session: { ended: null } },
    ]);
  });

  test("a netmask's subnet does not outlast the address it came with", () => {
    const start = amber.start({ addresses: { ipv4: [PRIVATE], subnet: ['100.64.0.0/29'] } });
    const holdings = holdingsFrom([start, amber.interim(300), amber.interim(600, { ip: OTHER })]);
    expect(holdings.find(({ slot }) => slot === 'subnet')).toMatchObject({
      confirmed: t(300),
      until: t(600),
    });
  });

  test('one that only a second Start shows is kept', () => {
    expect(
      holdingsFrom([amber.start({ ip: null }), accounting('start', 2, null), amber.stop(600, { ip: null })]),
    ).toMatchObject([{ network: PRIVATE, confirmed: t(600) }]);
  });

  test('a late Start does not bring back one that was released', () => {
    const released = fold(amber.interim(600, { addresses: { ipv4: [] } }));
    expect(applyAccounting(released, amber.start())).toMatchObject([{ addresses: [] }]);
  });

  test('one that was left before the name was known belongs to that name', () => {
    const holdings = holdingsFrom([amber.start({ details: {} }), amber.stop(600, { ip: OTHER })]);
    expect(holdings.map(subscriberOf)).toEqual(['user amber', 'user amber']);
  });

  test('a failed login holds none', () => {
    expect(holdingsFrom([amber.stop(0, { ip: null })])).toEqual([]);
  });

  test('a child session holds none, and its Stop frees none', () => {
    const child = login('amber', 0, { sessionId: 'a1:1' });
    expect(holdingsFrom([amber.start(), child.start({ child: true }), child.stop(60)])).toMatchObject([
      { until: Infinity, session: { sessionId: 'a1' } },
    ]);
  });
});

describe('endings', () => {
  test('silence ends nothing, but after three missed interims the session is not online', () => {
    const [session] = storedSessions([amber.start(), amber.interim(900)]);
    expect(session.ended).toBeNull();
    expect(onlineUntil(session)).toBe(t(900 + 2700));
  });

  test('a NAS that sends no interims keeps a session online for a day', () => {
    expect(onlineUntil(fold(amber.start())[0])).toBe(t(86_400));
  });

  test('an interim after a Stop does not reopen', () => {
    expect(storedSessions([...stay('amber', 0, 600), login('amber', 0).interim(700)])).toMatchObject([
      { ended: t(600) },
    ]);
  });

  test.each(['on', 'off'])('Accounting-%s ends the sessions of its NAS that began before it', (status) => {
    const records = [
      amber.start(),
      login('basil', 500).start(),
      login('cedar', 0, { nas: 'bng2' }).start(),
      accounting(status, 500, null),
    ];
    expect(storedSessions(records).map(({ ended }) => ended)).toEqual([t(500), null, null]);
  });

  test('an interim after a restart reopens', () => {
    expect(storedSessions([amber.start(), accounting('on', 500, null), amber.interim(600)])).toMatchObject([
      { ended: null },
    ]);
  });
});

describe('counters', () => {
  test('a 32-bit one that falls while session time rises has wrapped, each time', () => {
    const readings = [4e9, 1e9, 3e9, 7].map((total, index) =>
      amber.interim(600 * (index + 1), narrow(total)),
    );
    expect(fold(...readings)).toMatchObject([{ uploadBytes: String(2 * WRAP + 7), wrapped: true }]);
  });

  test('one that is lower in the same second has not', () => {
    expect(fold(amber.interim(600, narrow(900)), amber.stop(600, narrow(800)))).toMatchObject([
      { uploadBytes: '900', wrapped: false, status: 'stop' },
    ]);
  });

  test('gigawords that were left out while zero are no wrap', () => {
    expect(fold(amber.interim(600, narrow(4e9)), amber.interim(1200, wide(WRAP + 5)))).toMatchObject([
      { uploadBytes: String(WRAP + 5), wrapped: false },
    ]);
  });

  test('totals stay exact past 2^53', () => {
    expect(fold(amber.stop(600, wide(2n ** 64n - 1n)))[0].uploadBytes).toBe('18446744073709551615');
  });

  test('an older interim that arrives late changes nothing', () => {
    const sessions = fold(amber.interim(1200, narrow(900)));
    expect(applyAccounting(sessions, amber.interim(600, narrow(100)))).toEqual(sessions);
  });
});

test('a fingerprint ignores the order of fields, but not their values', () => {
  const of = (details) => accountingFingerprint(amber.start({ details }));
  expect(of({ username: 'amber', nasPort: '1' })).toBe(of({ nasPort: '1', username: 'amber' }));
  expect(of({ username: 'amber' })).not.toBe(of({ username: 'Amber' }));
});

test('a replay goes back to the first record of every session that straddles it', () => {
  const sessions = [
    { firstRecord: 0, lastRecord: 5 },
    { firstRecord: 10, lastRecord: 25 },
    { firstRecord: 20, lastRecord: 40 },
  ];
  expect([41, 40, 7].map((at) => replayPoint(sessions, at))).toEqual([41, 10, 7]);
});

describe('any records of one id', () => {
  const cases = fc
    .array(recordOfOneId, { minLength: 1, maxLength: 10 })
    .chain((records) => fc.tuple(fc.constant(records), arrivalsOf(records)));
  const byRef = (sessions) => sessions.toSorted((a, b) => a.ref.localeCompare(b.ref));

  test('fold the same in any order and with any repeats', () => {
    fc.assert(
      fc.property(cases, ([records, steps]) => {
        expect(fold(...steps.flat())).toEqual(fold(...records));
      }),
      seeded(),
    );
  });

  test('fold the same step by step, replaying from the replay point as the consumer does', () => {
    fc.assert(
      fc.property(cases, ([records, steps]) => {
        const kept = new Map();
        let sessions = [];
        for (const step of steps) {
          const fresh = step.filter((each) => !kept.has(accountingFingerprint(each)));
          if (fresh.length === 0) continue;
          for (const each of fresh) kept.set(accountingFingerprint(each), each);
          const since = replayPoint(sessions, Math.min(...fresh.map(({ at }) => at)));
          const standing = sessions.filter(({ lastRecord }) => lastRecord < since);
          const replayed = [...kept.values()].filter(({ at }) => at >= since);
          sessions = byRef(foldAccounting(standing, standing.length < sessions.length ? replayed : fresh));
        }
        expect(sessions).toEqual(byRef(fold(...records)));
      }),
      seeded(),
    );
  });

  test('give sessions with their own refs, and intervals that run forwards', () => {
    fc.assert(
      fc.property(cases, ([records]) => {
        const refs = storedSessions(records).map(({ ref }) => ref);
        expect(new Set(refs).size).toBe(refs.length);
        for (const { possibleFrom, from, shown, confirmed, until } of holdingsFrom(records)) {
          const times = [possibleFrom, from, shown, confirmed, until];
          expect(times).toEqual(times.toSorted((a, b) => a - b));
        }
      }),
      seeded(),
    );
  });
});

test('records with no time of their own that are sent again later add nothing', () => {
  const untimed = (status, at, seconds) => accounting(status, at, seconds, { timeSource: 'arrival' });
  const records = [
    untimed('interim', 600, 600),
    untimed('interim', 640, 600),
    untimed('stop', 900, 900),
    untimed('stop', 935, 900),
  ];
  expect(fold(...records)).toMatchObject([{ started: t(0), lastSeen: t(900), status: 'stop' }]);
  expect(fold(...records, untimed('stop', 1900, 900))).toHaveLength(2);
});
