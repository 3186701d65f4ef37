import { around, SECOND } from '../time/time';
import type { Holders } from './holders';
import type { Mapping } from './mapping';

/** What is known about the devices and sessions around a set of mappings. */
export interface Surroundings {
  sharesPorts(mapping: Mapping): boolean;
  /** An operator chose arrival time for it, and so vouches for that. */
  goesByArrival(deviceId: number): boolean;
  /** Infinity for a device that logs its closes. */
  assumedLifetime(mapping: Mapping): number;
  /** The holders in the realm that the device was in at that time. */
  holdersBehind(deviceId: number, at: number): Holders;
}

/** How far a NAT device's clock and a NAS's may differ. */
export const CLOCK_SLACK = 5 * SECOND;

export const matchesAny = <Value>(a: Value | null, b: Value | null): boolean =>
  a === null || b === null || a === b;

export const portsOverlap = (a: Mapping, b: Mapping): boolean =>
  a.publicIp === b.publicIp &&
  a.firstPort <= b.lastPort &&
  a.lastPort >= b.firstPort &&
  matchesAny(a.protocol, b.protocol);

function takesOver(later: Mapping, mapping: Mapping, sharesPorts: boolean): boolean {
  if (later.seen.from <= mapping.seen.to || !portsOverlap(later, mapping)) return false;
  if (mapping.kind === 'block') return later.kind === 'block';
  if (later.kind === 'block') return later.privateIp !== mapping.privateIp;
  const sameDestination =
    matchesAny(later.destinationIp, mapping.destinationIp) &&
    matchesAny(later.destinationPort, mapping.destinationPort);
  // One private port talks to many hosts through one translation, and those connections end nothing.
  if (later.privateIp === mapping.privateIp && later.privatePort === mapping.privatePort) {
    return later.kind === mapping.kind && sameDestination;
  }
  return sameDestination || !sharesPorts;
}

/**
 * The last moment at which a mapping can have held (rule of evidence 7). With no logged end, that is when
 * a later record takes its port, its subscriber's session ends, or its assumed lifetime is over.
 */
export function latestEnd(mapping: Mapping, others: readonly Mapping[], surroundings: Surroundings): number {
  if (mapping.ended !== null) return mapping.ended;
  const { deviceId, privateIp, seen } = mapping;
  const holders = surroundings.holdersBehind(deviceId, seen.to);
  const exact = holders.during(privateIp, around(seen.to, 0));
  const owners = exact.length > 0 ? exact : holders.during(privateIp, around(seen.to, CLOCK_SLACK));
  let end = owners.length === 0 ? Infinity : Math.max(seen.to, ...owners.map((owner) => owner.possible.to));
  if (mapping.kind !== 'block') end = Math.min(end, seen.to + surroundings.assumedLifetime(mapping));
  const sharesPorts = surroundings.sharesPorts(mapping);
  for (const other of others)
    if (takesOver(other, mapping, sharesPorts)) end = Math.min(end, other.seen.from - 1);
  return end;
}
