import { instantsOf, MINUTE, wallClockOf } from '#libs/domain';
import type { Stamp } from './syslog-header';

export interface ClaimedTime {
  /** NaN if the stamp names no instant, which `eventTime` takes for impossible. */
  at: number;
  /** It fell in the hour that repeats when clocks go back, and arrival could not tell which was meant. */
  twoReadings: boolean;
}

/** Live traffic arrives well within this of one reading, and the other is at least 30 minutes off. */
const LIVE = 10 * MINUTE;

/** The instant a stamp means. With no year it is the one nearest arrival; of two readings, the live or the first. */
export function claimedTime(
  { year, month, day, clock, offset }: Stamp,
  timeZone: string,
  arrival: number,
): ClaimedTime {
  const thisYear = new Date(arrival).getUTCFullYear();
  const nearest = (a: number, b: number): number => Math.abs(a - arrival) - Math.abs(b - arrival);
  const [wallClock] = (year === null ? [thisYear - 1, thisYear, thisYear + 1] : [year])
    .flatMap((each) => (clock === null ? [] : (wallClockOf(each, month, day, clock) ?? [])))
    .sort(nearest);
  if (wallClock === undefined) return { at: NaN, twoReadings: false };
  const readings = offset === null ? instantsOf(wallClock, timeZone) : [wallClock - offset];
  const live = readings.find((at) => Math.abs(at - arrival) <= LIVE);
  const past = readings.filter((at) => at <= arrival);
  return { at: live ?? readings[0] ?? NaN, twoReadings: live === undefined && past.length > 1 };
}
