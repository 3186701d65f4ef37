import { APP_NAMES, parseSettings } from '#libs/config';
import { STAGES } from './readings';
import { systemState } from './system-state';

const snapshot = (at, { counts = {}, running = {}, waiting = {}, connections = 0 } = {}): any => ({
  at,
  redis: {
    counts: new Map(Object.entries(counts)),
    waiting: {
      ...Object.fromEntries(STAGES.map((stage) => [stage, { batches: 0, oldestSeconds: 0 }])),
      ...waiting,
    },
    setAside: 0,
    running: { ...Object.fromEntries(APP_NAMES.map((app) => [app, 1])), ...running },
    memory: { used: 1, limit: Infinity },
  },
  database: { connections, devices: [], setAside: 0 },
});

const between = (before, now) => systemState(before, now, parseSettings({}));
const rateOf = ({ apps }, app) => apps.find(({ name }) => name === app).perSecond;

test('rates are what was added, over the time between', () => {
  const state = between(
    snapshot(0, { counts: { 'syslog.queued': 100, 'syslog.dropped.kernel': 7 }, connections: 10 }),
    snapshot(2000, {
      counts: {
        'syslog.queued': 300,
        'syslog.filtered.port': 20,
        'syslog.dropped.kernel': 7,
        'syslog.applied': 50,
      },
      connections: 40,
    }),
  );
  expect(['syslog-agent', 'correlator', 'syslog-consumer', 'api'].map((app) => rateOf(state, app))).toEqual([
    110,
    25,
    15,
    null,
  ]);
  expect(state.problems).toEqual([]);
});

test('a total that falls gives no negative rate', () => {
  expect(rateOf(between(snapshot(0, { connections: 900 }), snapshot(1000)), 'syslog-consumer')).toBe(0);
});

test('one lost message, a missing app and an old batch are each a problem', () => {
  const now = snapshot(30_000, {
    counts: { 'radius.dropped.kernel': 1 },
    running: { correlator: 0, maintenance: 0, 'flow-agent': 0 },
    waiting: { queue: { batches: 9, oldestSeconds: 61 } },
  });
  expect(between(snapshot(0), now).problems).toEqual([
    'The correlator is not running.',
    'Messages are being lost on the radius channel.',
    'A batch has waited 61 s in the queue, so answers lag.',
  ]);
});

test('the flow agent is needed once flows have come', () => {
  const now = snapshot(1000, { counts: { 'flow.queued': 1 }, running: { 'flow-agent': 0 } });
  expect(between(snapshot(0), now).problems).toEqual(['The flow-agent is not running.']);
});

test('what a silent server would have told is unknown, and not zero', () => {
  const state = between(snapshot(0), { ...snapshot(1000, { connections: 5 }), redis: undefined });
  expect(state.problems).toEqual([expect.stringContaining('Redis does not answer')]);
  expect([state.apps[0], state.stages[0]]).toMatchObject([
    { running: null, perSecond: null },
    { batches: null },
  ]);
  expect(rateOf(state, 'syslog-consumer')).toBe(5);
});
