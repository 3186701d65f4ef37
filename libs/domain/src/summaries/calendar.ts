import { IANAZone } from 'luxon';
import { DAY, floorTo, HOUR, MINUTE } from '../time/time';
import { type Period, QUARTER } from './slices';

export const STEP_NAMES = ['minute', 'quarter', 'hour', 'day'] as const;
export type Step = (typeof STEP_NAMES)[number];
export const STEP_LENGTHS: Readonly<Record<Step, number>> = {
  minute: MINUTE,
  quarter: QUARTER,
  hour: HOUR,
  day: DAY,
};

/** No zone changes its offset and changes it back within this time. */
const STEADY = 4 * DAY;

/** Cuts time into the hours and days of a zone. A day may have 23 or 25 hours, and may have no midnight. */
export class Calendar {
  private readonly zone: IANAZone;
  private readonly offsets = new Map<number, number>();

  constructor(zoneName: string) {
    this.zone = IANAZone.create(zoneName);
  }

  /** The starts of the steps that overlap a period, and the end of the last. */
  boundaries({ from, to }: Period, step: Step): number[] {
    let at = this.startOf(from, step);
    const boundaries = [at];
    do boundaries.push((at = this.next(at, step)));
    while (at < to);
    return boundaries;
  }

  /** As many steps again, which end where these begin. */
  before(boundaries: readonly number[], step: Step): number[] {
    const [to = 0] = boundaries;
    const from = to - (boundaries.length + 1) * STEP_LENGTHS[step];
    return this.boundaries({ from, to }, step).slice(-boundaries.length);
  }

  /** From 0, the first hour of Monday, to 167. 1970 began on a Thursday. */
  hourOfWeek(at: number): number {
    return (Math.floor(this.clock(at) / HOUR) + 3 * 24) % (7 * 24);
  }

  private startOf(moment: number, step: Step): number {
    const grain = Math.min(STEP_LENGTHS[step], QUARTER);
    let at = floorTo(moment, grain);
    while (!this.begins(at, step)) at -= grain;
    return at;
  }

  private next(start: number, step: Step): number {
    const length = STEP_LENGTHS[step];
    const usual = start + length;
    if (length <= QUARTER) return usual;
    if (
      this.clock(usual) % length === 0 &&
      this.clock(usual - QUARTER) - this.clock(start) === length - QUARTER
    ) {
      if (this.begins(usual, step)) return usual;
    }
    let at = start + QUARTER;
    while (!this.begins(at, step)) at += QUARTER;
    return at;
  }

  /** An hour that the clocks repeat is two steps; a day in which they do is one. */
  private begins(at: number, step: Step): boolean {
    const length = STEP_LENGTHS[step];
    if (length <= QUARTER) return true;
    if (step === 'hour' && this.clock(at) % HOUR === 0) return true;
    return floorTo(this.clock(at), length) > floorTo(this.clock(at - QUARTER), length);
  }

  /** Asking the zone is slow, and a year has 8,760 hours. */
  private clock(at: number): number {
    const early = floorTo(at, STEADY);
    const offset = this.offsetAt(early);
    return at + (offset === this.offsetAt(early + STEADY) ? offset : this.offsetAt(at));
  }

  private offsetAt(at: number): number {
    let offset = this.offsets.get(at);
    if (offset === undefined) this.offsets.set(at, (offset = this.zone.offset(at) * MINUTE));
    return offset;
  }
}
