// Instants are epoch milliseconds throughout.

export const SECOND = 1000;
export const MINUTE = 60 * SECOND;
export const HOUR = 60 * MINUTE;
export const DAY = 24 * HOUR;

/** Both ends included. */
export interface TimeRange {
  from: number;
  to: number;
}

export const around = (at: number, margin: number): TimeRange => ({ from: at - margin, to: at + margin });

/** Infinity for none. Unlike spreading into `Math.min`, it takes a list of any length. */
export const earliestOf = (times: readonly number[]): number =>
  times.reduce((a, b) => Math.min(a, b), Infinity);

/** The shortest range that holds them all. */
export const spanning = (ranges: readonly TimeRange[]): TimeRange => ({
  from: earliestOf(ranges.map(({ from }) => from)),
  to: ranges.reduce((latest, { to }) => Math.max(latest, to), -Infinity),
});

export const floorTo = (at: number, step: number): number => Math.floor(at / step) * step;

/** A time logged in whole seconds stands for all of that second. */
export const endOfStamp = (at: number): number => (at % SECOND === 0 ? at + SECOND - 1 : at);

export const iso = (at: number): string => new Date(at).toISOString();

export const isoOrNull = (at: number | null): string | null => (at === null ? null : iso(at));
