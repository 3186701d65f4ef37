// The framing that NetFlow v9 (RFC 3954) and IPFIX (RFC 7011) share: a header, then sets.
import { SECOND } from '#libs/domain';

const NETFLOW_9 = 9;
export const IPFIX = 10;
export const FIRST_DATA_SET = 256;
const SET_HEADER = 4;

export interface Header {
  version: typeof NETFLOW_9 | typeof IPFIX;
  /** By the exporter's clock, in whole seconds. */
  sentAt: number;
  /** Milliseconds since the exporter started, modulo 2^32. IPFIX does not say. */
  uptime: number | null;
  sequence: number;
  domain: number;
}

export interface FlowSet {
  id: number;
  body: Buffer;
}

export interface Packet {
  header: Header;
  sets: FlowSet[];
  /** Why the rest of the packet, after these sets, cannot be read. */
  fault?: string;
}

export const isAllZero = (bytes: Buffer): boolean => bytes.every((byte) => byte === 0);

/** The count in a v9 header is not used: exporters disagree on what it counts. */
function readSets(header: Header, bytes: Buffer): Packet {
  const sets: FlowSet[] = [];
  let at = 0;
  while (at + SET_HEADER <= bytes.length) {
    const length = bytes.readUInt16BE(at + 2);
    if (length < SET_HEADER || at + length > bytes.length) {
      // Palo Alto fills its datagrams with zeros.
      if (isAllZero(bytes.subarray(at))) break;
      return { header, sets, fault: `a set claims ${length} bytes where ${bytes.length - at} are left` };
    }
    sets.push({ id: bytes.readUInt16BE(at), body: bytes.subarray(at + SET_HEADER, at + length) });
    at += length;
  }
  return { header, sets };
}

function readNetflow9(datagram: Buffer): Packet {
  const header: Header = {
    version: NETFLOW_9,
    uptime: datagram.readUInt32BE(4),
    sentAt: datagram.readUInt32BE(8) * SECOND,
    sequence: datagram.readUInt32BE(12),
    domain: datagram.readUInt32BE(16),
  };
  return readSets(header, datagram.subarray(20));
}

function readIpfix(datagram: Buffer): Packet {
  const length = datagram.readUInt16BE(2);
  const header: Header = {
    version: IPFIX,
    uptime: null,
    sentAt: datagram.readUInt32BE(4) * SECOND,
    sequence: datagram.readUInt32BE(8),
    domain: datagram.readUInt32BE(12),
  };
  const packet = readSets(header, datagram.subarray(16, length));
  if (length <= datagram.length && isAllZero(datagram.subarray(length))) return packet;
  return { ...packet, fault: `the header claims ${length} bytes and the datagram has ${datagram.length}` };
}

/** A string says why the datagram is no packet at all. */
export function readPacket(datagram: Buffer): Packet | string {
  const version = datagram.length >= 2 ? datagram.readUInt16BE(0) : 0;
  if (version === 5) return 'NetFlow v5 has no NAT fields; export v9 or IPFIX';
  if (version !== NETFLOW_9 && version !== IPFIX) return 'the datagram is neither NetFlow v9 nor IPFIX';
  if (datagram.length < (version === IPFIX ? 16 : 20)) return 'the datagram ends inside its header';
  return version === IPFIX ? readIpfix(datagram) : readNetflow9(datagram);
}
