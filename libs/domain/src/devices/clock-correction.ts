import { SECOND, type TimeRange } from '../time/time';

/** From `since` to `until`, in true time, a device's clock ran ahead by the offset (negative: behind). */
export interface ClockCorrection {
  since: number;
  /** Null while it is still wrong. */
  until: number | null;
  offsetSeconds: number;
  note: string;
}

export const LARGEST_CORRECTION_SECONDS = 7 * 86_400;

export const offsetOf = ({ offsetSeconds }: ClockCorrection): number => offsetSeconds * SECOND;

export const inForce = ({ since, until }: ClockCorrection, at: number): boolean =>
  since <= at && at < (until ?? Infinity);

/** Whether it can move a record into or out of the range. */
export function bearsOn(correction: ClockCorrection, { from, to }: TimeRange): boolean {
  const reach = Math.abs(offsetOf(correction));
  return correction.since - reach <= to && (correction.until ?? Infinity) + reach >= from;
}

/** The true moments at which the clock showed a stamp, earliest first. One that was set back showed some twice. */
export function readingsOf(corrections: readonly ClockCorrection[], stamp: number): [number, ...number[]] {
  const readings = corrections
    .filter((correction) => inForce(correction, stamp - offsetOf(correction)))
    .map((correction) => stamp - offsetOf(correction));
  if (!corrections.some((correction) => inForce(correction, stamp))) readings.push(stamp);
  const [first = stamp, ...others] = readings.sort((a, b) => a - b);
  return [first, ...others];
}
