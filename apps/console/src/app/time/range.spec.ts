import { timeTicks } from '../charts/time-ticks';
import { readTime } from './clock';
import { describeRange, lastSeconds, PRESETS, rangeOfLast, resolveRange } from './range';

const NOW = Date.parse('2026-03-04T14:05:09.200Z');

test('a moving range includes the present second, and what cannot be read is left for the API', () => {
  expect(resolveRange({ from: 'now-6h', to: 'now' }, NOW)).toEqual({
    from: '2026-03-04T08:05:10Z',
    to: '2026-03-04T14:05:10Z',
  });
  for (const from of ['yesterday', 'now-999999999d'])
    expect(resolveRange({ from, to: 'now' }, NOW).from).toBe(from);
});

test('a moving range survives being saved as seconds', () => {
  for (const from of [...PRESETS.map((preset) => preset.from), 'now-90s'])
    expect(rangeOfLast(lastSeconds({ from, to: 'now' }))).toEqual({ from, to: 'now' });
  expect(lastSeconds({ from: '2026-03-04T00:00:00Z', to: 'now' })).toBeNull();
});

test('a range across a change of the clocks names both offsets', () => {
  expect(describeRange({ from: '2026-03-29T00:30:00Z', to: '2026-03-29T01:30:00Z' }, 'Europe/Berlin')).toBe(
    '2026-03-29 01:30 UTC+1 to 03:30 UTC+2',
  );
});

test('a typed time is in the zone unless it names its own', () => {
  const read = (text) => readTime(text, 'Asia/Kathmandu');
  expect([read('2026-03-04 05:45'), read('2026-03-04T00:00:00Z'), read('2026-03-04 01:00 +01')]).toEqual(
    Array(3).fill(Date.UTC(2026, 2, 4)),
  );
  expect([read('04/03/2026'), read('2026-02-30')]).toEqual([null, null]);
});

test('ticks fall on the zone’s own round times', () => {
  const ticks = timeTicks(Date.UTC(2026, 2, 4), Date.UTC(2026, 2, 5), 'Asia/Kathmandu', 4);
  expect(ticks.map(({ label }) => label)).toEqual(['06:00', '12:00', '18:00', '5 Mar']);
});
