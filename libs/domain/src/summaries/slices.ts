import { DAY, floorTo, HOUR, MINUTE } from '../time/time';

/** Every zone in use is a whole number of these from UTC, so any local hour or day is made of them. */
export const QUARTER = 15 * MINUTE;

/** Unlike a TimeRange, it does not include its end. */
export interface Period {
  from: number;
  to: number;
}

export const wholeQuarters = ({ from, to }: Period): Period => ({
  from: floorTo(from, QUARTER),
  to: floorTo(to - 1, QUARTER) + QUARTER,
});

/** Slices are counted from 1970, in UTC. */
export interface Slice {
  span: number;
  at: number;
}

// Stored data depends on both lists. Each span divides the next.
export const SERIES_SPANS = [MINUTE, QUARTER, HOUR, DAY];
export const PAGE_SPANS = [QUARTER, HOUR, 4 * HOUR, DAY, 4 * DAY, 16 * DAY, 64 * DAY];

/** Slices of one span, side by side. */
export interface Run extends Period {
  span: number;
}

/** The longest slices of a series that no boundary cuts. The boundaries are whole minutes. */
export function runsBetween(boundaries: readonly number[]): Run[] {
  const runs: Run[] = [];
  const add = (from: number, to: number): void => {
    const span = SERIES_SPANS.findLast((span) => floorTo(to, span) - span >= from);
    if (span === undefined) return;
    const [first, end] = [floorTo(from - 1, span) + span, floorTo(to, span)];
    add(from, first);
    const last = runs.at(-1);
    if (last?.span === span) last.to = end;
    else runs.push({ span, from: first, to: end });
    add(end, to);
  };
  for (const [step, to] of boundaries.entries()) add(boundaries[step - 1] ?? to, to);
  return runs;
}

/** The fewest usable slices that make up a period of whole quarters. A quarter is always usable. */
export function cover({ from, to }: Period, isUsable: (slice: Slice) => boolean): Slice[] {
  const slices: Slice[] = [];
  for (let at = from; at < to;) {
    const span =
      PAGE_SPANS.findLast((span) => floorTo(at, span) === at && at + span <= to && isUsable({ span, at })) ??
      QUARTER;
    slices.push({ span, at });
    at += span;
  }
  return slices;
}

/** The index of the last boundary at or before a moment; -1 if there is none. */
export function stepAt(boundaries: readonly number[], at: number): number {
  let [low, high] = [0, boundaries.length];
  while (low < high) {
    const middle = (low + high) >> 1;
    if ((boundaries[middle] ?? Infinity) <= at) low = middle + 1;
    else high = middle;
  }
  return low - 1;
}

/** Calls back for each step between the boundaries that a period overlaps, with the length of the overlap. */
export function spread(
  boundaries: readonly number[],
  { from, to }: Period,
  add: (step: number, length: number) => void,
): void {
  for (let step = Math.max(0, stepAt(boundaries, from)); step < boundaries.length - 1; step++) {
    const length = Math.min(to, boundaries[step + 1] ?? to) - Math.max(from, boundaries[step] ?? from);
    if (length <= 0) return;
    add(step, length);
  }
}
