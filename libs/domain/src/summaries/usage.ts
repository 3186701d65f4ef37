import { type AccountingRecord, inEventOrder } from '../sessions/accounting-record';
import { applyAccounting, type Session } from '../sessions/session';
import type { Period } from './slices';

/** What a session used between two of its records. */
export interface Usage extends Period {
  sessionRef: string;
  deviceId: number;
  username: string | null;
  upload: number;
  download: number;
}

/** A petabyte between two records is a broken counter, and would swamp every sum that it entered. */
const BELIEVABLE = 10n ** 15n;

/** A counter that fell was reset. What passed in that interval is not known, and is not guessed. */
function growth(before: string | null, after: string | null): number {
  const difference = BigInt(after ?? 0) - BigInt(before ?? 0);
  return difference > 0n && difference < BELIEVABLE ? Number(difference) : 0;
}

/** `foldAccounting`, which also tells what each record added. A child session repeats its parent's bytes. */
export function foldWithUsage(
  standing: readonly Session[],
  records: readonly AccountingRecord[],
): { sessions: Session[]; usage: Usage[] } {
  let sessions = [...standing];
  const usage: Usage[] = [];
  for (const record of records.toSorted(inEventOrder)) {
    const earlier = sessions;
    sessions = applyAccounting(earlier, record);
    const index = sessions.findIndex((session, place) => session !== earlier[place]);
    const [before, after] = [earlier[index], sessions[index]];
    if (!after) continue;
    const used = {
      sessionRef: after.ref,
      deviceId: after.deviceId,
      username: after.details.username ?? null,
      from: before?.lastSeen ?? after.started,
      to: after.lastSeen,
      upload: growth(before?.uploadBytes ?? null, after.uploadBytes),
      download: growth(before?.downloadBytes ?? null, after.downloadBytes),
    };
    if (used.to > used.from || used.upload + used.download > 0) usage.push(used);
  }
  const children = new Set(sessions.filter(({ child }) => child).map(({ ref }) => ref));
  return { sessions, usage: usage.filter(({ sessionRef }) => !children.has(sessionRef)) };
}
