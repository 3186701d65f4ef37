// The rules that hold for every format: what counts as a translation, and what a line that fails becomes.
import { type ConnectionKind, PROTOCOLS } from '#libs/domain';
import { address, port, protocol, Unreadable, unreadable } from './fields';
import type { BlockEvent, FlowEvent, NatFormat, Reading } from './nat-format';

/** As the line spells them. */
interface LoggedSides {
  protocol: string | undefined;
  privateIp: string | undefined;
  publicIp: string | undefined;
  publicPort: string | undefined;
  durationSeconds?: number;
}

interface LoggedFlow extends LoggedSides {
  /** By default a connection if it has a remote host, and else a translation. */
  of?: ConnectionKind;
  privatePort: string | undefined;
  destinationIp?: string;
  destinationPort?: string;
  id?: string;
  bytes?: number;
}

interface LoggedBlock extends LoggedSides {
  publicPortEnd: string | undefined;
  allocatedAt?: number;
}

const { tcp, udp, sctp, dccp, icmp, icmpv6 } = PROTOCOLS;
const WITH_PORTS = new Set<number>([tcp, udp, sctp, dccp, icmp]);
const ID = /^[\w-]{1,40}$/;

const isNowhere = (ip: string): boolean => ip === '0.0.0.0' || ip === '::';

/** NAT64 logs the private side's protocol, and a request names the public side's. */
function publicProtocol(text: string | undefined): number {
  const number = protocol(text);
  return number === icmpv6 ? icmp : number;
}

/** Nothing if the address is not translated, or there are no ports to tell subscribers apart. */
export function flow(kind: FlowEvent['kind'], logged: LoggedFlow): FlowEvent[] {
  const privateIp = address(logged.privateIp);
  const publicIp = address(logged.publicIp);
  if (publicIp === privateIp || isNowhere(publicIp)) return [];
  const number = publicProtocol(logged.protocol);
  if (!WITH_PORTS.has(number)) return [];
  const remote = logged.destinationIp === undefined ? undefined : address(logged.destinationIp);
  const destinationIp = remote === undefined || isNowhere(remote) ? undefined : remote;
  const hasPort = destinationIp !== undefined && number !== icmp && logged.destinationPort !== undefined;
  return [
    {
      kind,
      of: logged.of ?? (destinationIp === undefined ? 'translation' : 'connection'),
      protocol: number,
      id: logged.id === undefined || ID.test(logged.id) ? logged.id : unreadable('the id is not valid'),
      privateIp,
      privatePort: port(logged.privatePort),
      publicIp,
      publicPort: port(logged.publicPort),
      destinationIp,
      destinationPort: hasPort ? port(logged.destinationPort) : undefined,
      durationSeconds: logged.durationSeconds,
      bytes: logged.bytes,
    },
  ];
}

export function block(kind: BlockEvent['kind'], logged: LoggedBlock): BlockEvent[] {
  const privateIp = address(logged.privateIp);
  const publicIp = address(logged.publicIp);
  if (publicIp === privateIp || isNowhere(publicIp)) return [];
  const [first, last] = [port(logged.publicPort), port(logged.publicPortEnd)];
  return [
    {
      kind,
      // Protocol 0 is how some say "all".
      protocol: logged.protocol === undefined ? undefined : publicProtocol(logged.protocol) || undefined,
      privateIp,
      publicIp,
      publicPort: first,
      publicPortEnd: last >= first ? last : unreadable('the port range runs backwards'),
      durationSeconds: logged.durationSeconds,
      allocatedAt: logged.allocatedAt,
    },
  ];
}

/** `fill` adds to the reading. What it has added when it meets something unreadable is kept. */
export function readingOf(header: string, fill: (reading: Reading) => void): Reading {
  const reading: Reading = { header, events: [] };
  attempt(reading, fill);
  return reading;
}

/** For one of several records on a line, which must not take the others with it. */
export function attempt(reading: Reading, fill: (reading: Reading) => void): void {
  try {
    fill(reading);
  } catch (error) {
    if (!(error instanceof Unreadable)) throw error;
    reading.problem ??= error.message;
  }
}

/** What follows a format's marker. `at` is where the marker ends. */
export interface Body {
  line: string;
  marker: RegExpExecArray;
  at: number;
}

/**
 * Few devices obey an RFC, so a body is found by its marker and not by its place. Only the first marker
 * counts: a later one may be text that a subscriber typed.
 */
export const afterMarker =
  (pattern: RegExp, fill: (body: Body, reading: Reading) => void): NatFormat['read'] =>
  (line) => {
    const marker = pattern.exec(line);
    if (!marker) return undefined;
    const body = { line, marker, at: marker.index + marker[0].length };
    return readingOf(line.slice(0, marker.index), (reading) => fill(body, reading));
  };
