import type { EntityManager } from 'typeorm';
import {
  Calendar,
  DAY,
  HOUR,
  InvalidInput,
  iso,
  type Period,
  type Permission,
  type Step,
  STEP_LENGTHS,
  wholeQuarters,
} from '#libs/domain';

export interface SummaryFilter extends Period {
  /** By default the site's display zone. */
  timeZone?: string;
  deviceId?: number;
  username?: string;
  compare?: boolean;
  step?: Step;
  limit?: number;
  by?: 'bytes' | 'connections';
}

export const LONGEST_SUMMARY_DAYS = 400;
const MOST_POINTS = 10_000;
export const USUAL_LIMIT = 10;

/** One subscriber's habits are as private as their connections. */
export const summaryPermissions = ({ username }: Pick<SummaryFilter, 'username'>): Permission[] =>
  username === undefined ? ['dashboard.read'] : ['dashboard.read', 'search.run'];

export function checkRange(filter: Period): void {
  if (filter.to <= filter.from) throw new InvalidInput('to', 'must be after from');
  if (filter.to - filter.from > LONGEST_SUMMARY_DAYS * DAY)
    throw new InvalidInput('to', `must be at most ${LONGEST_SUMMARY_DAYS} days after from`);
}

/** As asked, or else the one that gives a chart some hundreds of points. */
export function stepOf({ from, to, step }: SummaryFilter): Step {
  const length = to - from;
  if (step === undefined)
    return length <= 6 * HOUR
      ? 'minute'
      : length <= 3 * DAY
        ? 'quarter'
        : length <= 32 * DAY
          ? 'hour'
          : 'day';
  if (length / STEP_LENGTHS[step] > MOST_POINTS)
    throw new InvalidInput(
      'step',
      `gives more than ${MOST_POINTS} points: lengthen it, or shorten the range`,
    );
  return step;
}

export interface Dates {
  from: string;
  to: string;
}

/** What every summary has: its own figures, and those that the period before has too. */
export type Summary<Own, Compared> = Dates &
  Own &
  Compared & { timeZone: string; previous: (Dates & Compared) | null };

/** A period cut into steps. */
export interface Steps extends Period {
  boundaries: number[];
}

const stepsOf = (boundaries: number[]): Steps => ({
  boundaries,
  from: boundaries[0] ?? 0,
  to: boundaries.at(-1) ?? 0,
});

type Both<Found> = [current: Found & Dates, previous: (Found & Dates) | null];

/** One question, being answered from one snapshot. */
export class SummaryRequest {
  readonly calendar: Calendar;
  readonly now = Date.now();

  constructor(
    readonly manager: EntityManager,
    readonly filter: SummaryFilter,
    readonly timeZone: string,
  ) {
    checkRange(filter);
    this.calendar = new Calendar(timeZone);
  }

  /** Reads the range in whole steps and, if a comparison is wanted, as many steps before it. */
  read<Found>(step: Step, read: (steps: Steps) => Promise<Found>): Promise<Both<Found>> {
    const boundaries = this.calendar.boundaries(this.filter, step);
    return this.both(stepsOf(boundaries), () => stepsOf(this.calendar.before(boundaries, step)), read);
  }

  /** The same for a range taken as one, in whole quarters of an hour. Whole days compare with whole days. */
  total<Found>(read: (period: Period) => Promise<Found>): Promise<Both<Found>> {
    const { from, to } = wholeQuarters(this.filter);
    const before = (): Period => {
      const days = this.calendar.boundaries({ from, to }, 'day');
      const isWholeDays = days[0] === from && days.at(-1) === to;
      return isWholeDays ? stepsOf(this.calendar.before(days, 'day')) : { from: 2 * from - to, to: from };
    };
    return this.both({ from, to }, before, read);
  }

  /** How much of a period has passed, which is what an average is taken over. */
  elapsed({ from, to }: Period): number {
    return Math.max(0, Math.min(to, this.now) - from);
  }

  private async both<Range extends Period, Found>(
    current: Range,
    before: () => Range,
    read: (range: Range) => Promise<Found>,
  ): Promise<Both<Found>> {
    const dated = async (range: Range): Promise<Found & Dates> => ({
      from: iso(range.from),
      to: iso(range.to),
      ...(await read(range)),
    });
    return [await dated(current), this.filter.compare ? await dated(before()) : null];
  }
}
