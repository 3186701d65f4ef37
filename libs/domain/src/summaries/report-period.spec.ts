import { iso } from '../time/time';
import { periodAround, REPORT_INTERVALS } from './report-period';

test.each([
  ['2026-03-04T20:00Z', 'day', 'Asia/Karachi', '2026-03-04T19:00', '2026-03-05T19:00'],
  ['2026-03-29T12:00Z', 'day', 'Europe/Berlin', '2026-03-28T23:00', '2026-03-29T22:00'],
  ['2026-03-08T12:00Z', 'week', 'UTC', '2026-03-02T00:00', '2026-03-09T00:00'],
  ['2026-01-31T12:00Z', 'month', 'Asia/Kathmandu', '2025-12-31T18:15', '2026-01-31T18:15'],
] as const)('%s lies in the %s of %s from %s to %s', (at, every, timeZone, ...expected) => {
  const { from, to } = periodAround(Date.parse(at), { every, timeZone });
  expect([from, to].map((bound) => iso(bound).slice(0, 16))).toEqual(expected);
});

// Midnight is skipped in the first two, and comes twice in the second.
test.each(['America/Santiago', 'America/Havana', 'Australia/Lord_Howe'])(
  'a year of periods in %s has no hole and no overlap',
  (timeZone) => {
    for (const every of REPORT_INTERVALS) {
      for (
        let period = periodAround(Date.UTC(2026, 0), { every, timeZone });
        period.to < Date.UTC(2027, 0);
      ) {
        const next = periodAround(period.to, { every, timeZone });
        expect([next.from, next.to > next.from]).toEqual([period.to, true]);
        period = next;
      }
    }
  },
);
