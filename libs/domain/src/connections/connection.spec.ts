import fc from 'fast-check';
import { arrivalsOf, seeded } from '../values/arrivals.fixtures';
import { reconcileConnection, reconcileConnections, widestSlack } from './connection';
import { endFlags, startFlags } from './connection-record';
import { built, ICMP, row, teardown, TRANSLATION, logs, PAIRED, reversed } from './connection.fixtures';
import { recordLine } from './record-line';

const lines = (records) => records.map(recordLine).sort();
const expectResult = (records, wanted) => {
  expect(lines(reconcileConnections(records))).toEqual(lines(wanted));
  expect(lines(reconcileConnections(records.toReversed()))).toEqual(lines(wanted));
};

describe('a close with a duration', () => {
  test('joins its open, whichever came first', () => {
    expectResult([teardown(0, 60, { bytes: 9 }), built(0)], [row(0, 60, { bytes: 9 })]);
  });

  test('takes the start that the open logged, since durations are cut to seconds', () => {
    expectResult([built(0), teardown(1, 60)], [row(0, 60)]);
  });

  test('never ends before it starts', () => {
    expectResult([built(1), teardown(0, 0)], [row(1, 1)]);
  });

  test('joins although it took the other end for the subscriber', () => {
    expectResult([built(0), reversed(teardown(0, 60))], [row(0, 60)]);
  });

  test('stays apart from an open of its id that began at another time', () => {
    expectResult([built(0), teardown(4, 60)], [built(0), teardown(4, 60)]);
  });

  test('finds its own among several opens of one id', () => {
    const second = { publicPort: 2001 };
    expectResult(
      [built(0), built(100, second), built(200), teardown(100, 150)],
      [built(0), row(100, 150, second), built(200)],
    );
  });

  test('allows for a timer that drifts over days', () => {
    expectResult([built(0), teardown(20, 259_200)], [row(0, 259_200)]);
    expect(widestSlack(259_200_000)).toBeGreaterThan(20_000);
  });

  test('is absorbed when repeated, even at the edge of the allowance', () => {
    const close = teardown(0, 10_000);
    const joined = reconcileConnection([built(4), close]);
    expect(joined).toEqual([row(4, 10_000)]);
    expectResult([...joined, close], joined);
  });

  test('is allowed more slack when a time came from arrival, and the row says so', () => {
    const flags = startFlags('arrival') | endFlags('doubtful');
    const close = teardown(8, 60, { flags: startFlags('doubtful') | endFlags('doubtful') });
    expectResult([built(0, { flags: startFlags('arrival') }), close], [row(0, 60, { flags })]);
  });

  test.each([
    { deviceId: 2 },
    { kind: 'translation' },
    { protocol: 17 },
    { id: '501' },
    { privateIp: '100.64.0.8' },
    { privatePort: 40001 },
    { destinationIp: '192.0.2.81' },
    { destinationPort: 80 },
    { privatePort: 443, destinationPort: 40000 },
  ])('never joins a flow that differs in %j', (difference) => {
    const halves = [built(0), teardown(0, 60, difference)];
    expectResult(halves, halves);
  });
});

describe('a complete row', () => {
  test('supersedes stray halves of itself', () => {
    expectResult([row(0, 60), built(0), teardown(1, 60), row(0, 60)], [row(0, 60)]);
  });

  test('supersedes a copy of its close that lost the duration', () => {
    const earlier = built(-100, TRANSLATION);
    const whole = row(0, 60, TRANSLATION);
    expectResult([earlier, whole, row(null, 60, TRANSLATION)], [earlier, whole]);
  });

  test('leaves the next life of a translation open', () => {
    const records = [row(0, 1, TRANSLATION), built(2, TRANSLATION)];
    expectResult(records, records);
  });

  test('leaves an open on another public port alone', () => {
    const records = [row(0, 60, TRANSLATION), built(0, { ...TRANSLATION, publicPort: 2001 })];
    expectResult(records, records);
  });
});

describe('a close with no duration', () => {
  test('joins the open just before it', () => {
    expectResult(
      [built(0, ICMP), built(10, ICMP), row(null, 12, ICMP)],
      [built(0, ICMP), row(10, 12, PAIRED)],
    );
  });

  test('waits if the only open is later', () => {
    const halves = [row(null, 5, ICMP), built(10, ICMP)];
    expectResult(halves, halves);
  });

  test('joins an open of the same second, even if an earlier one waits', () => {
    expectResult([built(5, ICMP), row(null, 5, ICMP)], [row(5, 5, PAIRED)]);
    expectResult([built(0, ICMP), row(null, 5, ICMP), built(5, ICMP)], [built(0, ICMP), row(5, 5, PAIRED)]);
  });

  test('is paired afresh when records turn up in between', () => {
    expectResult(
      [row(0, 12, PAIRED), row(null, 2, ICMP), built(10, ICMP)],
      [row(0, 2, PAIRED), row(10, 12, PAIRED)],
    );
  });

  test('does not join an open on another public port', () => {
    const halves = [built(0, ICMP), row(null, 2, { ...ICMP, publicPort: 2001 })];
    expectResult(halves, halves);
  });
});

describe('any order, repeats and steps', () => {
  const stepwise = (steps) => steps.reduce((held, step) => reconcileConnections([...held, ...step]), []);

  test('give one row for each life when nothing is lost', () => {
    const cases = logs.chain((all) =>
      fc.tuple(fc.constant(all), arrivalsOf(all.flatMap(({ open, close }) => [open, close]))),
    );
    fc.assert(
      fc.property(cases, ([all, steps]) => {
        expect(lines(stepwise(steps))).toEqual(lines(all.map(({ whole }) => whole)));
      }),
      seeded(),
    );
  });

  test('give one result when halves are lost', () => {
    const cases = logs
      .map((all) => all.flatMap(({ kept }) => kept))
      .chain((records) => fc.tuple(fc.constant(records), arrivalsOf(records)));
    fc.assert(
      fc.property(cases, ([records, steps]) => {
        expect(lines(stepwise(steps))).toEqual(lines(reconcileConnections(records)));
      }),
      seeded(),
    );
  });

  test('give one result for ICMP records packed into a few seconds', () => {
    const half = fc
      .tuple(fc.boolean(), fc.nat(4), fc.constantFrom(2000, 2001))
      .map(([opens, at, publicPort]) => row(opens ? at : null, opens ? null : at, { ...ICMP, publicPort }));
    const cases = fc
      .array(half, { minLength: 1, maxLength: 8 })
      .chain((records) => fc.tuple(fc.constant(records), arrivalsOf(records)));
    fc.assert(
      fc.property(cases, ([records, steps]) => {
        expect(lines(stepwise(steps))).toEqual(lines(reconcileConnections(records)));
      }),
      seeded(),
    );
  });
});
