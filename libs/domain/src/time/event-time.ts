import { MINUTE } from './time';

/**
 * Where an event's time came from: the device's clock; arrival, because the message had no time or the
 * device is set so; or doubtful, because the device's time was impossible, had two readings or was contradicted.
 */
export const TIME_SOURCES = ['device', 'arrival', 'doubtful'] as const;
export type TimeSource = (typeof TIME_SOURCES)[number];

export interface EventTime {
  at: number;
  source: TimeSource;
}

/** Clocks that lost their setting restart in 1970, 1993, 2000 or 2003. */
export const EARLIEST_BELIEVABLE = Date.UTC(2010, 0, 1);
export const FURTHEST_AHEAD = 5 * MINUTE;

/** Rule of evidence 9: old records are ordinary, impossible ones fall back to arrival and are marked. */
export function eventTime(claimed: number | null, arrival: number): EventTime {
  if (claimed === null) return { at: arrival, source: 'arrival' };
  const possible = claimed >= EARLIEST_BELIEVABLE && claimed <= arrival + FURTHEST_AHEAD;
  return possible ? { at: claimed, source: 'device' } : { at: arrival, source: 'doubtful' };
}
