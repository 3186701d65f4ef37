import fc from 'fast-check';
import { Flag } from '../connections/connection-record';
import { row } from '../connections/connection.fixtures';
import { around } from '../time/time';
import { t } from '../time/time.fixtures';
import { readingsOf } from './clock-correction';
import { Clocks } from './clocks';

const correction = (since, until, offsetSeconds) => ({
  since: t(since),
  until: until && t(until),
  offsetSeconds,
  note: '',
});
const clocksWith = (...clockCorrections) => new Clocks([{ id: 1, clockCorrections }]);

test('whatever a clock did, a true moment is among the readings of its stamp, and that stamp is read', () => {
  const history = fc
    .array(fc.tuple(fc.nat(3000), fc.integer({ min: 1, max: 3000 }), fc.integer({ min: -4000, max: 4000 })), {
      maxLength: 4,
    })
    .map((stretches) => {
      let end = 0;
      return stretches.map(([gap, length, offset]) => correction(end + gap, (end += gap + length), offset));
    });
  fc.assert(
    fc.property(history, fc.nat(15_000), (corrections, seconds) => {
      const clocks = clocksWith(...corrections);
      const stamp = clocks.stampAt(1, 'device', t(seconds));
      expect(readingsOf(corrections, stamp)).toContain(t(seconds));
      const ranges = clocks.stampedRanges(around(t(seconds), 0));
      expect(ranges.some(({ from, to }) => from <= stamp && stamp <= to)).toBe(true);
    }),
    { seed: 7, numRuns: 1000 },
  );
});

test.each([
  ['a stamp inside the dates moves', -600, row(2000, 2010), row(2600, 2610)],
  ['one after them stays', -600, row(6000, 6010), row(6000, 6010)],
  ['each end goes by its own time', -600, row(4000, 6000), row(4600, 6000)],
  ["another device's stays", -600, row(2000, 2010, { deviceId: 2 }), null],
  ['a time of arrival stays', -600, row(2000, 2010, { flags: Flag.StartByArrival }), null],
  [
    'so does one that replaced a stamp from the future',
    3600,
    row(4700, 4710, { flags: Flag.StartDoubtful }),
    null,
  ],
])('%s', (_, offset, record, expected) => {
  expect(clocksWith(correction(1000, 5000, offset)).records(record)).toEqual([expected ?? record]);
});

test('a clock that was set back gives two readings, both doubtful', () => {
  const flags = Flag.StartDoubtful;
  expect(clocksWith(correction(1000, 5000, 60)).records(row(5010, 5020))).toEqual([
    row(4950, 4960, { flags }),
    row(5010, 5020, { flags }),
  ]);
});
