import fc from 'fast-check';
import { DateTime } from 'luxon';
import { accounting } from '../sessions/session.fixtures';
import { DAY, HOUR, iso } from '../time/time';
import { t } from '../time/time.fixtures';
import { seeded } from '../values/arrivals.fixtures';
import { Calendar } from './calendar';
import { cover, QUARTER, runsBetween } from './slices';
import { trimmed } from './tally';
import { foldWithUsage } from './usage';

const period = (from, to) => ({ from: Date.parse(from), to: Date.parse(to) });
const hoursOf = (boundaries) => boundaries.slice(1).map((at, index) => (at - boundaries[index]) / HOUR);

describe('a calendar', () => {
  test.each([
    ['Asia/Kathmandu', '2026-03-04', '2026-03-03T18:15:00.000Z', 24],
    ['Europe/London', '2026-03-29', '2026-03-29T00:00:00.000Z', 23],
    ['America/St_Johns', '2026-11-01', '2026-11-01T02:30:00.000Z', 25],
    ['Australia/Lord_Howe', '2026-04-05', '2026-04-04T13:00:00.000Z', 24.5],
    // One has no midnight, and the other has two.
    ['America/Havana', '2026-03-08', '2026-03-08T05:00:00.000Z', 23],
    ['America/Havana', '2026-11-01', '2026-11-01T04:00:00.000Z', 25],
  ])('in %s begins %s at %s and gives it %d hours', (zone, day, start, hours) => {
    const noon = DateTime.fromISO(`${day}T12:00`, { zone }).toMillis();
    const boundaries = new Calendar(zone).boundaries({ from: noon, to: noon + 1 }, 'day');
    expect([iso(boundaries[0]), hoursOf(boundaries)]).toEqual([start, [hours]]);
  });

  test.each(['Europe/London', 'Pacific/Chatham', 'America/Santiago', 'Africa/Casablanca'])(
    'in %s has every day and hour of a year',
    (zone) => {
      const [from, to] = [2026, 2027].map((year) => DateTime.fromObject({ year }, { zone }).toMillis());
      const calendar = new Calendar(zone);
      const days = calendar.boundaries({ from, to }, 'day');
      expect(days).toHaveLength(366);
      expect(
        days.filter(
          (at) =>
            DateTime.fromMillis(at + HOUR, { zone })
              .startOf('day')
              .toMillis() !== at,
        ),
      ).toEqual([]);
      const hours = calendar.boundaries({ from, to }, 'hour');
      expect(Math.max(...hoursOf(hours))).toBeLessThan(2);
      expect(days.filter((at) => !hours.includes(at))).toEqual([]);
    },
  );

  test('counts a repeated hour twice, in the same place of the week', () => {
    const calendar = new Calendar('Europe/London');
    const hours = calendar.boundaries(period('2026-10-24T23:00Z', '2026-10-25T02:00Z'), 'hour');
    expect(hours.map((at) => calendar.hourOfWeek(at) - 6 * 24)).toEqual([0, 1, 1, 2]);
  });

  test('compares whole days with whole days across a change of the clocks', () => {
    const calendar = new Calendar('Europe/London');
    const days = calendar.boundaries(period('2026-10-26T00:00Z', '2026-10-28T00:00Z'), 'day');
    const before = calendar.before(days, 'day');
    expect([hoursOf(before), before.at(-1)]).toEqual([[24, 25], days[0]]);
  });
});

test('a cover has each quarter of its period once, in few slices, and none that is stale', () => {
  const quarters = fc.nat((400 * DAY) / QUARTER).map((count) => count * QUARTER);
  fc.assert(
    fc.property(quarters, quarters, quarters, (from, length, changed) => {
      const isUsable = ({ span, at }) => span === QUARTER || changed < at || changed >= at + span;
      const slices = cover({ from, to: from + length }, isUsable);
      expect([from, ...slices.map(({ at, span }) => at + span)]).toEqual([
        ...slices.map(({ at }) => at),
        from + length,
      ]);
      expect(slices.filter((slice) => slice.at % slice.span !== 0 || !isUsable(slice))).toEqual([]);
      expect(slices.length).toBeLessThan(70);
    }),
    seeded(100),
  );
});

test('a day in Kathmandu is read as hours, with quarters at its edges', () => {
  const days = new Calendar('Asia/Kathmandu').boundaries(
    period('2026-03-04T00:00Z', '2026-03-05T00:00Z'),
    'day',
  );
  const runs = runsBetween(days);
  expect(runs.map(({ span, from, to }) => [span / QUARTER, (to - from) / span])).toEqual([
    [1, 3],
    [4, 23],
    [1, 4],
    [4, 23],
    [1, 1],
  ]);
  expect([runs[0].from, runs.at(-1).to]).toEqual([days[0], days.at(-1)]);
});

describe('trimming', () => {
  const sums = (entries) => entries.reduce(([a, b], [, first, second]) => [a + first, b + second], [0, 0]);

  test('bounds destinations, keeps their sums, and keeps the head of both rankings', () => {
    const minor = Array.from({ length: 9000 }, (_, n) => [
      `10.${n % 60}.${n % 50}.${n % 251} ${n % 7}`,
      1,
      n,
    ]);
    const sixes = Array.from({ length: 900 }, (_, n) => [`2001:db8:0:${(n + 1).toString(16)}::1 443`, 1, 0]);
    const heads = [
      ['192.0.2.1 53', 5000, 0],
      ['192.0.2.2 443', 1, 1e9],
    ];
    const all = [...minor, ...sixes, ...heads];
    const kept = trimmed('destination', all);
    expect(kept.length).toBeLessThanOrEqual(2001);
    expect(sums(kept)).toEqual(sums(all));
    expect(kept).toEqual(expect.arrayContaining([...heads, ['2001:db8::/48 443', 900, 0]]));
  });

  test("keeps each protocol's sums", () => {
    const all = Array.from({ length: 5000 }, (_, port) => [`${port % 2 ? 6 : 17} ${port}`, 1, port]);
    const tcp = (entries) => sums(entries.filter(([key]) => key.startsWith('6 ')));
    const kept = trimmed('service', all);
    expect([kept.length <= 1002, tcp(kept)]).toEqual([true, tcp(all)]);
  });
});

describe('usage', () => {
  const reading = (at, total, { wrapsAt = null, ...more } = {}) =>
    accounting('interim', at, at, { download: { total: String(total), wrapsAt }, ...more });
  const usageOf = (...records) =>
    foldWithUsage([], records).usage.map(({ from, to, download }) => [
      (from - t(0)) / 1000,
      (to - t(0)) / 1000,
      download,
    ]);

  test('is the difference between counters, from the start that the first record implies', () => {
    expect(usageOf(reading(120, 500), reading(60, 200), reading(60, 200))).toEqual([
      [0, 60, 200],
      [60, 120, 300],
    ]);
  });

  test('goes on across the wrap of a 32-bit counter', () => {
    const narrow = { wrapsAt: String(2 ** 32) };
    expect(usageOf(reading(60, 2 ** 32 - 10, narrow), reading(120, 5, narrow))[1]).toEqual([60, 120, 15]);
  });

  test('is none where a counter was reset or is absurd', () => {
    const records = [reading(60, 900), reading(120, 50), reading(180, 80), reading(240, 2n ** 64n - 1n)];
    expect(usageOf(...records).map(([, , bytes]) => bytes)).toEqual([900, 0, 30, 0]);
  });

  test('leaves out a child session, whichever record shows it to be one', () => {
    expect(usageOf(reading(60, 200), reading(120, 500, { child: true }))).toEqual([]);
  });
});
