import { DAY, HOUR, inZone, MINUTE, SECOND } from '../time/clock';

const STEPS = [
  ...[1, 5, 15, 30].map((count) => count * SECOND),
  ...[1, 2, 5, 10, 15, 30].map((count) => count * MINUTE),
  ...[1, 2, 3, 6, 12].map((count) => count * HOUR),
  ...[1, 2, 4, 7, 14, 30, 61, 122].map((count) => count * DAY),
];

/** At most so many round times of the zone's own clock, which a chart library knows nothing of. */
export function timeTicks(
  from: number,
  to: number,
  zone: string,
  most: number,
): { at: number; label: string }[] {
  const step = STEPS.find((size) => (to - from) / size <= most) ?? 366 * DAY;
  const months = Math.round(step / (30.5 * DAY));
  const stride = months > 0 ? { months } : step >= DAY ? { days: step / DAY } : { milliseconds: step };
  const ticks = [];
  let time = inZone(from, zone).startOf(
    months > 0 ? 'month' : step >= HOUR ? 'day' : step >= MINUTE ? 'hour' : 'minute',
  );
  while (time.toMillis() <= to) {
    const isMidnight = time.hour + time.minute + time.second === 0;
    const format = months > 0 ? 'LLL yyyy' : step < MINUTE ? 'HH:mm:ss' : isMidnight ? 'd LLL' : 'HH:mm';
    if (time.toMillis() >= from) ticks.push({ at: time.toMillis(), label: time.toFormat(format) });
    time = time.plus(stride);
  }
  return ticks;
}
