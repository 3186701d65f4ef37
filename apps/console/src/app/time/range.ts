import { DAY, HOUR, iso, MINUTE, readTime, SECOND, wallClock, zoneLabel } from './clock';

/** As it stands in a URL: each bound is an ISO instant, `now`, or a time before now such as `now-6h`. */
export interface Range {
  from: string;
  to: string;
}

export const PRESETS = [
  { from: 'now-15m', label: 'Last 15 minutes' },
  { from: 'now-1h', label: 'Last hour' },
  { from: 'now-6h', label: 'Last 6 hours' },
  { from: 'now-24h', label: 'Last 24 hours' },
  { from: 'now-7d', label: 'Last 7 days' },
  { from: 'now-14d', label: 'Last 14 days' },
  { from: 'now-30d', label: 'Last 30 days' },
  { from: 'now-90d', label: 'Last 90 days' },
  { from: 'now-365d', label: 'Last year' },
];

const FURTHEST_BACK = 50 * 365 * DAY;
const UNITS: Record<string, number> = { d: DAY, h: HOUR, m: MINUTE, s: SECOND };

/** The range in a URL's query. `usual` is its start where the query has none. */
export const rangeIn = (query: Partial<Range>, usual: string): Range => ({
  from: query.from ?? usual,
  to: query.to ?? 'now',
});

/** The length of a range that ends now and moves with it. Null for any other. */
export function lastSeconds({ from, to }: Range): number | null {
  const start = to === 'now' && from.startsWith('now-') ? instantOf(from, 0) : null;
  return start === null ? null : -start / SECOND;
}

export function rangeOfLast(seconds: number): Range {
  const preset = PRESETS.find(({ from }) => lastSeconds({ from, to: 'now' }) === seconds);
  return { from: preset?.from ?? `now-${seconds}s`, to: 'now' };
}

function instantOf(bound: string, now: number): number | null {
  const relative = /^now(?:-(\d{1,9})([smhd]))?$/.exec(bound);
  if (!relative) return readTime(bound, 'UTC');
  const [, count = 0, unit = ''] = relative;
  const back = Number(count) * (UNITS[unit] ?? 0);
  return back > FURTHEST_BACK ? null : Math.ceil(now / SECOND) * SECOND - back;
}

/** Both bounds as instants. One that cannot be read is passed on, for the API to say what is wrong with it. */
export function resolveRange({ from, to }: Range, now = Date.now()): Range {
  const resolve = (bound: string): string => {
    const instant = instantOf(bound, now);
    return instant === null ? bound : iso(instant);
  };
  return { from: resolve(from), to: resolve(to) };
}

export function describeRange({ from, to }: Range, zone: string): string {
  const preset = to === 'now' && PRESETS.find((preset) => preset.from === from);
  if (preset) return preset.label;
  const [start, end] = [instantOf(from, Date.now()), instantOf(to, Date.now())];
  if (start === null || end === null) return 'Choose a time range';
  const clock = start % MINUTE === 0 && end % MINUTE === 0 ? 'HH:mm' : 'HH:mm:ss';
  const [firstDay, lastDay] = [start, end].map((at) => wallClock(at, zone, 'yyyy-MM-dd'));
  const [firstZone, lastZone] = [start, end].map((at) => zoneLabel(at, zone));
  return [
    `${firstDay} ${wallClock(start, zone, clock)}`,
    firstZone !== lastZone && firstZone,
    'to',
    firstDay !== lastDay && lastDay,
    `${wallClock(end, zone, clock)} ${lastZone}`,
  ]
    .filter(Boolean)
    .join(' ');
}
