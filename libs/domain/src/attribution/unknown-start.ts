import { earliestOf, endOfStamp, HOUR } from '../time/time';
import type { Mapping } from './mapping';
import { portsOverlap, type Surroundings } from './unknown-end';

/** A block outlives its subscriber's session by the idle timeout, which for TCP is a little over two hours. */
export const BLOCK_LINGERS = 3 * HOUR;

export const missedAllocation = ({ kind, started }: Mapping): boolean => kind === 'block' && started === null;

/**
 * The first moment at which a mapping can have held. A block first seen in a confirmation or a release was
 * allocated at some earlier time: after the last sign of another holder, and not before its subscriber's session.
 */
export function earliestStart(
  mapping: Mapping,
  others: readonly Mapping[],
  surroundings: Surroundings,
): number {
  const { deviceId, privateIp, seen } = mapping;
  if (!missedAllocation(mapping)) return seen.from;
  const owners = surroundings
    .holdersBehind(deviceId, seen.from)
    .during(privateIp, { from: seen.from - BLOCK_LINGERS, to: seen.from });
  let start = owners.length === 0 ? -Infinity : earliestOf(owners.map(({ possible }) => possible.from));
  for (const other of others) {
    const isRival = other.kind === 'block' || other.privateIp !== privateIp;
    if (isRival && other.seen.from < seen.from && portsOverlap(other, mapping))
      start = Math.max(start, endOfStamp(other.seen.to) + 1);
  }
  return Math.min(start, seen.from);
}
