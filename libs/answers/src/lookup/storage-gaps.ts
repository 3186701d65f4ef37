import type { EntityManager } from 'typeorm';
import { accountingWaiting, expiredDays, expiredKinds, together } from '#libs/database';
import { type TimeRange, yearOf } from '#libs/domain';

export const STORAGE_GAP_CODES = ['archive-unreadable', 'expired', 'accounting-waiting'] as const;

export interface StorageGap {
  code: (typeof STORAGE_GAP_CODES)[number];
  message: string;
}

/** What was received about a window and has not been searched. */
export async function storageGaps(
  manager: EntityManager,
  window: TimeRange,
  unreadable: ReadonlySet<string>,
  namesNobody: boolean,
): Promise<StorageGap[]> {
  const gaps = [...unreadable].map((reason): StorageGap => ({
    code: 'archive-unreadable',
    message: `${reason} Holders may be missing.`,
  }));
  const [expired, waiting] = await together(
    manager,
    () => expiredDays(manager, window),
    () => accountingWaiting(manager),
  );
  for (const day of expired)
    gaps.push({
      code: 'expired',
      message: `The records of ${day} have been deleted under retention, but for any that a legal hold keeps.`,
    });
  // What outlives retention is whole in itself, so this casts no doubt on a holder.
  if (namesNobody && !gaps.some(({ code }) => code === 'expired')) {
    for (const kind of await expiredKinds(manager, window))
      gaps.push({ code: 'expired', message: `Some ${kind} of this time have been deleted under retention.` });
  }
  if (waiting.from <= waiting.to && window.from <= yearOf(waiting.to).to) {
    const message =
      'Late accounting records wait for their year of sessions to be brought back, and may change this answer.';
    gaps.push({ code: 'accounting-waiting', message });
  }
  return gaps;
}
