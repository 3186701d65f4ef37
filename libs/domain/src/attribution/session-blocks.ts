import type { Session } from '../sessions/session';
import { earliestOf } from '../time/time';
import type { Mapping } from './mapping';
import { portsOverlap } from './unknown-end';

export type BlockSession = Pick<Session, 'status' | 'firstRecord' | 'lastSeen' | 'details'>;

/**
 * A block that accounting told of lasts as long as its session: records that do not mention it leave it
 * unchanged, and the Stop releases it. That holds until a record lists the session's blocks without it, or
 * anything else has its ports. `sessions` are those with the block's NAS and session id.
 */
export function heldThroughSession(
  block: Mapping,
  others: readonly Mapping[],
  sessions: readonly BlockSession[],
): Mapping {
  const { to } = block.seen;
  const session = sessions.findLast(({ firstRecord, lastSeen }) => firstRecord <= to && to <= lastSeen);
  if (!session) return block;
  const later = others.filter(
    (other) =>
      other !== block && (other.seen.to > to || other.seen.from === to) && portsOverlap(other, block),
  );
  const next = earliestOf(later.map(({ seen }) => seen.from));
  const until = (end: number): Mapping => ({ ...block, seen: { ...block.seen, to: Math.max(to, end) } });
  const isRepeat = (other: Mapping): boolean =>
    other.session === block.session && other.privateIp === block.privateIp;
  if (
    Date.parse(session.details.blocksListedAt ?? '') >
    Math.max(to, ...later.filter(isRepeat).map(({ seen }) => seen.to))
  )
    return block;
  if (next < session.lastSeen)
    return later.every((other) => other.seen.from > next || isRepeat(other)) ? until(next) : block;
  return { ...until(session.lastSeen), ended: session.status === 'stop' ? session.lastSeen : null };
}
