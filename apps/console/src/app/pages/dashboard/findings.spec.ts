import { findingsIn, summaryOf } from './findings';

const NOW = Date.UTC(2026, 2, 4, 12);
const ago = (minutes) => new Date(NOW - minutes * 60_000).toISOString();
const apps = {
  'syslog-agent': 1,
  'radius-agent': 1,
  correlator: 1,
  'syslog-consumer': 2,
  'radius-consumer': 1,
};
const device = { name: 'cgn1', lastHeard: ago(1), clockOffsetSeconds: 1 };

const HEALTHY: any = {
  apps,
  backlog: 3,
  setAside: { batches: 0, records: 0 },
  syslog: { received: 900, dropped: 7 },
  radius: { received: 40, dropped: 0 },
  flow: { received: 0, dropped: 0, missing: 0, reasons: {} },
  connections: { stored: 10, open: 2 },
  sessions: { online: 4 },
  devices: [device, { ...device, lastHeard: null, clockOffsetSeconds: null }],
  unknownSenders: [{ address: '192.0.2.9', lastSeen: ago(600) }],
};

const found = (changes) =>
  findingsIn({ ...HEALTHY, ...changes }, HEALTHY, NOW).map(({ tone, words }) => `${tone}: ${words}`);

test('old losses, old strangers and a few batches in flight are no finding', () => {
  expect(found({})).toEqual([]);
});

test.each([
  [{ apps: { ...apps, correlator: 0 } }, 'bad: The correlator is not running.'],
  [{ syslog: { dropped: 9 } }, 'bad: 2 records were lost since this page was opened.'],
  [{ flow: { ...HEALTHY.flow, received: 1 } }, 'bad: The flow-agent is not running.'],
  [
    { flow: { dropped: 3, missing: 5, reasons: { 'dropped.kernel': 2 } } },
    'bad: 6 records were lost since this page was opened.',
  ],
  [
    { syslog: { received: 12, dropped: 0 } },
    'bad: Redis has lost its counters since this page was opened, and perhaps records with them.',
  ],
  [{ backlog: 1200 }, 'warn: 1,200 batches wait to be stored, so answers may lag.'],
  [{ setAside: { batches: 0, records: 1 } }, 'warn: Some records could not be stored, and were set aside.'],
  [{ devices: [{ ...device, lastHeard: ago(130) }] }, 'warn: cgn1 has been silent for 2 h.'],
  [{ devices: [{ ...device, clockOffsetSeconds: -3600 }] }, 'warn: The clock of cgn1 is 1 h behind.'],
  [
    { unknownSenders: [{ address: '192.0.2.9', lastSeen: ago(1) }] },
    'warn: 1 unknown sender is being refused.',
  ],
])('%j is found', (changes, words) => {
  expect(found(changes)).toEqual([words]);
});

test('a status that could not be refreshed is never called healthy, and keeps its findings', () => {
  expect(summaryOf([], true).words).toBe('Logging is healthy');
  expect(summaryOf([], false).words).toBe('The state of logging is not known');
  expect(summaryOf([{ tone: 'bad', words: '' }], false).words).toBe('Logging is failing');
});
