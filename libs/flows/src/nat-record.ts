// What a flow record says about a translation: NSEL, NEL and RFC 8158 events, and plain flows with NAT fields.
import { isPrivateAddress, PROTOCOLS } from '#libs/domain';
import type { BlockEvent, FlowEvent, NatEvent } from '#libs/nat-formats';
import { Element, type ElementId, type FlowRecord } from './layout';
import type { Header } from './packet';
import { flowEnd, flowStart, secondsUntil, timeOfEvent } from './record-times';

export type FlowReading =
  /** `at` is by the exporter's clock. */
  | { event: NatEvent; at: number }
  | { problem: string }
  /** It tells of no translation. With `advice`, a change at the device would make it tell. */
  | { advice?: string };

const IGNORED: FlowReading = {};
const LAST_PORT = 65535;

type Action = 'open' | 'update' | 'close';

const FIREWALL_EVENTS: Partial<Record<number, Action>> = { 1: 'open', 2: 'close', 5: 'update' };

/**
 * RFC 8158 and the draft that Juniper follows give these codes to different kinds of session, and agree on
 * which create and which delete. The draft's 10 and 11 are exhaustion and quota, which name no translation.
 */
const SESSION_EVENTS: Partial<Record<number, Action>> = {
  1: 'open',
  2: 'close',
  4: 'open',
  5: 'close',
  6: 'open',
  7: 'close',
  8: 'open',
  9: 'close',
  10: 'open',
  11: 'close',
};

/** 16 and 17 are the RFC's, 14 and 15 the draft's, 1 and 2 Cisco's. */
const BLOCK_EVENTS: Partial<Record<number, BlockEvent['kind']>> = {
  1: 'block-open',
  2: 'block-close',
  14: 'block-open',
  15: 'block-close',
  16: 'block-open',
  17: 'block-close',
};

const port = (record: FlowRecord, element: ElementId): number | undefined =>
  record.number(element, LAST_PORT);

/** Under NAT64 and DS-Lite the subscriber is the IPv6 address, even beside an IPv4 one. */
const sourceOf = (record: FlowRecord): string | undefined =>
  record.ipv6(Element.sourceIpv6) ?? record.ipv4(Element.sourceIpv4);

/** As the public side sees it: NAT64 turns ICMPv6 into ICMP. */
function protocolOf(record: FlowRecord): number | undefined {
  const protocol = record.number(Element.protocol, 255);
  return protocol === PROTOCOLS.icmpv6 ? PROTOCOLS.icmp : protocol;
}

function readBlock(record: FlowRecord, header: Header, first: number): FlowReading {
  const privateIp = sourceOf(record);
  const publicIp = record.ipv4(Element.translatedSourceIpv4);
  if (!privateIp || !publicIp) return { problem: 'a port block lacks its private or its public address' };
  const step = record.number(Element.blockStep) ?? 1;
  if (step > 1) {
    // As one range it would cover the ports of other subscribers.
    return { problem: `the ports of a block are ${step} apart; set the step size to 1 at the device` };
  }
  const last = record.number(Element.blockEnd) || first + (record.number(Element.blockSize) ?? 0) - 1;
  if (last < first || last > LAST_PORT) return { problem: 'a port block has no possible end or size' };
  const event: BlockEvent = {
    // Whatever another code means, the subscriber had the block at that moment.
    kind: BLOCK_EVENTS[record.number(Element.natEvent) ?? 0] ?? 'block-active',
    protocol: protocolOf(record) || undefined,
    privateIp,
    publicIp,
    publicPort: first,
    publicPortEnd: last,
  };
  return { event, at: timeOfEvent(record) ?? header.sentAt };
}

interface Sides {
  privateIp: string | undefined;
  privatePort: number | undefined;
  publicIp: string;
  publicPort: number | undefined;
  remoteIp: string | undefined;
  remotePort: number | undefined;
}

/** With no NAT, the translated address is zero or repeats the source. */
function outbound(record: FlowRecord): Sides | undefined {
  const publicIp = record.ipv4(Element.translatedSourceIpv4);
  const privateIp = publicIp && sourceOf(record);
  if (!publicIp || publicIp === privateIp) return undefined;
  return {
    privateIp,
    privatePort: port(record, Element.sourcePort),
    publicIp,
    publicPort: port(record, Element.translatedSourcePort),
    remoteIp:
      record.ipv4(Element.translatedDestinationIpv4) ??
      record.ipv4(Element.destinationIpv4) ??
      record.ipv6(Element.destinationIpv6),
    remotePort: port(record, Element.translatedDestinationPort) || port(record, Element.destinationPort),
  };
}

/**
 * A connection from outside. Exporters differ on which of the two destinations is the inner one, so the private
 * range decides. From a private source it is a redirect, and its "public" address is someone else's.
 */
function inbound(record: FlowRecord): Sides | undefined {
  const before = record.ipv4(Element.destinationIpv4);
  const after = record.ipv4(Element.translatedDestinationIpv4);
  if (!before || !after || isPrivateAddress(before) === isPrivateAddress(after)) return undefined;
  const remoteIp = record.ipv4(Element.sourceIpv4);
  if (!remoteIp || isPrivateAddress(remoteIp)) return undefined;
  const ends = [
    { ip: before, port: port(record, Element.destinationPort) },
    { ip: after, port: port(record, Element.translatedDestinationPort) },
  ] as const;
  const [outer, inner] = isPrivateAddress(after) ? ends : [ends[1], ends[0]];
  return {
    privateIp: inner.ip,
    privatePort: inner.port,
    publicIp: outer.ip,
    publicPort: outer.port,
    remoteIp,
    remotePort: port(record, Element.sourcePort),
  };
}

/** A plain flow counts one direction only, and so gives no total. */
function bytesOf(record: FlowRecord): number | undefined {
  const half = Math.floor(Number.MAX_SAFE_INTEGER / 2);
  const sent = record.number(Element.initiatorBytes, half);
  const received = record.number(Element.responderBytes, half);
  return sent === undefined || received === undefined ? record.number(Element.totalBytes) : sent + received;
}

function readSession(record: FlowRecord, header: Header, action: Action, sides: Sides): FlowReading {
  const { privateIp, privatePort, publicIp, publicPort, remoteIp, remotePort } = sides;
  if (publicPort === undefined) return { advice: 'its records have no translated port; add that field' };
  const protocol = protocolOf(record);
  if (publicPort === 0) return IGNORED;
  if (privateIp === undefined || privatePort === undefined || protocol === undefined)
    return { problem: 'a translation lacks its private address, its private port or its protocol' };
  const closes = action === 'close';
  const own = timeOfEvent(record) ?? (closes ? flowEnd : flowStart)(record, header);
  // A flow is exported long after its last packet, so the packet's time cannot stand in.
  if (own === undefined && record.has(Element.endUptime))
    return { problem: 'its times count from a start that it does not give; add the system init time field' };
  const at = own ?? header.sentAt;
  const durationSeconds = secondsUntil(at, record, header);
  // With no start, an update would pass for a new connection.
  if (action === 'update' && durationSeconds === undefined) return IGNORED;
  const event: FlowEvent = {
    kind: closes ? 'close' : 'open',
    of: remoteIp ? 'connection' : 'translation',
    protocol,
    id: record.identifier(Element.flowId),
    privateIp,
    privatePort,
    publicIp,
    publicPort,
    destinationIp: remoteIp,
    destinationPort: remoteIp && protocol !== PROTOCOLS.icmp ? remotePort : undefined,
    durationSeconds,
    bytes: closes ? bytesOf(record) : undefined,
  };
  return { event, at };
}

const hasEnd = (record: FlowRecord): boolean =>
  record.has(Element.endMilliseconds) ||
  record.has(Element.endSeconds) ||
  record.has(Element.endFine) ||
  record.has(Element.endUptime);

/** It never throws, and an event that it gives has canonical addresses and numbers in range. */
export function readNatRecord(record: FlowRecord, header: Header): FlowReading {
  const blockStart = record.number(Element.blockStart);
  if (blockStart) return readBlock(record, header, blockStart);
  const natEvent = record.number(Element.natEvent);
  const firewallEvent = record.number(Element.firewallEvent);
  if (!natEvent && firewallEvent === undefined) {
    // A plain flow. Its replies come as flows of their own, which would store each connection twice.
    const sides = outbound(record);
    return sides ? readSession(record, header, hasEnd(record) ? 'close' : 'open', sides) : IGNORED;
  }
  const action = natEvent ? SESSION_EVENTS[natEvent] : FIREWALL_EVENTS[firewallEvent ?? 0];
  const sides = action && (inbound(record) ?? outbound(record));
  return action && sides ? readSession(record, header, action, sides) : IGNORED;
}
