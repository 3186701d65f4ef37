import { MINUTE, SECOND } from './time';

/** The shortest time from a device's stamp to arrival among the messages that arrived in one minute. */
export interface MinuteLag {
  minute: number;
  lag: number;
}

export const STEADY_WINDOW = 10 * MINUTE;
const STEADY_MINUTES = 3;
const STEADY_WITHIN = 2 * SECOND;

/**
 * How far a device's clock runs ahead (negative: behind), if the lag has been steady; otherwise null.
 * A relay that is catching up also shows a lag, but one that shrinks from minute to minute.
 */
export function steadyClockOffset(minutes: readonly MinuteLag[]): number | null {
  const lags = minutes
    .toSorted((a, b) => b.minute - a.minute)
    .slice(0, STEADY_MINUTES)
    .map(({ lag }) => lag);
  if (lags.length < STEADY_MINUTES || Math.max(...lags) - Math.min(...lags) > STEADY_WITHIN) return null;
  return 0 - Math.min(...lags);
}
