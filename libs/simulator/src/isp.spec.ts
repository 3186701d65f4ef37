import { groupBy } from '#libs/domain';
import { disordered } from './disorder';
import { Isp } from './isp';
import { Random } from './random';
import { history } from './timeline';

const MIDNIGHT = Date.UTC(2026, 2, 14) / 1000;

function day(seed) {
  const truth = [];
  const isp = new Isp({
    seed,
    subscribers: 40,
    start: MIDNIGHT,
    dnsShare: 0,
    onTruth: (each) => truth.push(each),
  });
  const emissions = [...history(isp, 86_400, 10_000)];
  const { session: sessions, connection: connections } = Object.fromEntries(
    groupBy(truth, ({ type }) => type),
  );
  return { emissions, sessions, connections };
}

const { emissions, sessions, connections } = day(1);

test('a seed always gives the same traffic, and another seed does not', () => {
  expect(day(1).emissions).toEqual(emissions);
  expect(day(2).connections[0]).not.toEqual(connections[0]);
});

test('the connections asked for are made, each with two lines, while their subscriber holds the address', () => {
  expect([connections.length, emissions.filter((each) => typeof each === 'string').length]).toEqual([
    10_000, 20_000,
  ]);
  const isHeld = ({ username, privateIp, started, ended }) =>
    sessions.some(
      (s) => s.username === username && s.privateIp === privateIp && s.started <= started && ended < s.ended,
    );
  expect(connections.filter((connection) => !isHeld(connection))).toEqual([]);
});

test('addresses and ports pass between subscribers, and are never shared', () => {
  const byPort = groupBy(connections, (each) => `${each.publicIp} ${each.publicPort} ${each.protocol}`);
  for (const groups of [groupBy(sessions, ({ privateIp }) => privateIp), byPort]) {
    const handovers = [...groups.values()].flatMap((uses) =>
      uses.slice(1).map((use, index) => [uses[index], use]),
    );
    expect(handovers.filter(([a, b]) => a.username !== b.username).length).toBeGreaterThan(100);
    expect(handovers.filter(([a, b]) => b.started - a.ended < 15)).toEqual([]);
  }
});

test('evenings are busier than mornings, and a few destinations take much of the traffic', () => {
  const inHour = (hour) =>
    connections.filter(({ started }) => Math.floor((started - MIDNIGHT) / 3600) === hour).length;
  expect(inHour(19)).toBeGreaterThan(3 * inHour(7));
  const counts = [...groupBy(connections, ({ destinationIp }) => destinationIp).values()].map(
    ({ length }) => length,
  );
  expect([Math.max(...counts) > 1000, counts.length > 1000]).toEqual([true, true]);
});

test('disorder moves and repeats messages, and loses none', () => {
  const sent = [...disordered(emissions, { shuffle: 1000, repeats: 0.1, lateRadius: true }, new Random(1))];
  expect(new Set(sent).size).toBe(new Set(emissions).size);
  expect(sent.length / emissions.length).toBeCloseTo(1.1, 1);
  expect(sent.findIndex((each) => typeof each !== 'string')).toBe(
    sent.findLastIndex((each) => typeof each === 'string') + 1,
  );
  expect([...new Set(sent)].slice(0, 50)).not.toEqual(
    emissions.filter((each) => typeof each === 'string').slice(0, 50),
  );
});
