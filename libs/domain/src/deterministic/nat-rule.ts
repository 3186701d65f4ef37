import type { Mapping } from '../attribution/mapping';
import { realmAsDevice } from '../devices/device';
import type { TimeRange } from '../time/time';
import { PROTOCOLS } from '../values/protocol';
import { ipv4ToNumber } from './address-range';
import { type NatLayout, type Segment, sharesAt } from './plan';

/** A deterministic plan, with the dates it was in force. Nothing is logged: it is the record. */
export interface NatRule {
  id: number;
  name: string;
  note: string | null;
  realmId: number;
  since: number;
  /** The first moment at which it no longer applied. */
  until: number | null;
  enteredAt: number;
  withdrawnAt: number | null;
  layout: NatLayout;
  segments: Segment[];
}

const KEEP_TO_RANGES: (number | null)[] = [null, PROTOCOLS.tcp, PROTOCOLS.udp];

/**
 * The rule as blocks held for as long as it was in force. Devices do not all keep ICMP and other protocols
 * within a subscriber's ports, so for those the port says nothing, and everyone on the address is possible.
 */
export function ruleMappings(
  { segments, ...rule }: NatRule,
  { ip, port, protocol }: { ip: string; port: number | null; protocol: number | null },
  window: TimeRange,
): Mapping[] {
  const byPort = KEEP_TO_RANGES.includes(protocol);
  const ended = rule.until === null ? null : rule.until - 1;
  const address = ipv4ToNumber(ip);
  return segments
    .flatMap((segment) =>
      sharesAt(segment, address, byPort ? port : null).map((share) => ({ segment, share })),
    )
    .map(({ segment, share }) => ({
      ...share,
      ...(!byPort && { firstPort: 0, lastPort: 65535, protocol: null }),
      kind: 'block',
      deviceId: realmAsDevice(rule.realmId),
      id: null,
      privatePort: null,
      destinationIp: null,
      destinationPort: null,
      started: rule.since,
      ended,
      seen: { from: rule.since, to: ended ?? window.to },
      timeSource: 'device',
      rule: { ...rule, segment },
    }));
}
