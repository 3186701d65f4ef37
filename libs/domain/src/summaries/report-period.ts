import { DateTime } from 'luxon';
import type { Period } from './slices';

export const REPORT_INTERVALS = ['day', 'week', 'month'] as const;

export interface Recurrence {
  every: (typeof REPORT_INTERVALS)[number];
  timeZone: string;
}

/** The zone's day, week (from Monday) or month that holds the moment. Each ends where the next begins. */
export function periodAround(at: number, { every, timeZone }: Recurrence): Period {
  const local = DateTime.fromMillis(at, { zone: timeZone });
  // Where the clocks go back over midnight it comes twice, and the day begins at the first.
  const startOf = (time: DateTime): number =>
    Math.min(
      ...time
        .startOf(every)
        .getPossibleOffsets()
        .map((each) => each.toMillis()),
    );
  return { from: startOf(local), to: startOf(local.set({ hour: 12 }).plus({ [every]: 1 })) };
}
