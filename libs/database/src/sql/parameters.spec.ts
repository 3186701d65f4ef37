import fc from 'fast-check';
import { sqlTime } from './parameters';

test('a time is written as ISO 8601 has it, before 1970 and with a fraction too', () => {
  const times = fc.oneof(
    fc.integer({ min: -8e15, max: 8e15 }),
    fc.double({ min: -2e12, max: 2e12, noNaN: true }),
  );
  fc.assert(
    fc.property(times, (at) => sqlTime(at) === new Date(at).toISOString()),
    { seed: 1, numRuns: 2000 },
  );
  expect([null, Infinity, -Infinity].map(sqlTime)).toEqual([null, 'infinity', '-infinity']);
});
