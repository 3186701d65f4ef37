import { Isp } from './isp';
import { NAMED_SERVICES } from './services';
import { passing } from './timeline';
import { householdHabits, weeklyCurve } from './week';

const HOUR = 3600;
const OFFSET = 5 * HOUR;
/** Monday, midnight, five hours east of Greenwich. */
const START = Date.UTC(2026, 2, 2) / 1000 - OFFSET;
const END = START + 7 * 24 * HOUR;

const curve = weeklyCurve(OFFSET);
const truth = [];
const habits = householdHabits(curve, END);
const isp = new Isp({
  seed: 1,
  subscribers: 150,
  start: START,
  dnsShare: 0,
  habits,
  onTruth: (fact) => truth.push(fact),
});
const records = [...passing(isp, END, 0.05, curve)].filter((emission) => typeof emission !== 'string');
const connections = truth.filter(({ type }) => type === 'connection');

const steps = [];
const latest = new Map();
for (const { session, at, busySeconds = 0 } of records) {
  const before = latest.get(session) ?? { at, busySeconds };
  steps.push({
    middle: (before.at + at) / 2,
    bytes: (busySeconds - before.busySeconds) * session.downloadRate,
  });
  latest.set(session, { at, busySeconds });
}

const measures = {
  connections: (from) => connections.filter(({ started }) => started >= from && started < from + HOUR).length,
  bandwidth: (from) =>
    steps
      .filter(({ middle }) => middle >= from && middle < from + HOUR)
      .reduce((sum, { bytes }) => sum + bytes, 0),
  online: (from) =>
    truth.filter(({ type, started, ended }) => type === 'session' && started <= from && ended > from).length,
};

test.each(Object.keys(measures))('%s follows the local day and week', (name) => {
  const mean = (days, hour) =>
    days.reduce((sum, day) => sum + measures[name](START + (day * 24 + hour) * HOUR), 0) / days.length;
  const workdays = [0, 1, 2, 3, 4];
  expect(mean(workdays, 20)).toBeGreaterThan(1.4 * mean(workdays, 4));
  expect(mean([5, 6], 12)).toBeGreaterThan(1.1 * mean(workdays, 12));
});

test('counters never fall', () => {
  expect(steps.length).toBeGreaterThan(10_000);
  expect(steps.filter(({ bytes }) => bytes < 0)).toEqual([]);
});

test('each named service is reached on its own port', () => {
  for (const { network, port } of NAMED_SERVICES) {
    const own = connections.filter(({ destinationIp }) => destinationIp.startsWith(`${network}.`));
    expect([...new Set(own.map(({ destinationPort }) => destinationPort))]).toEqual([port]);
  }
});
