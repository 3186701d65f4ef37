// Framing and authenticators. The `radius` package checks neither properly: it accepts attributes that
// overrun the packet, compares authenticators as UTF-8 text, refuses padding, and checks an accounting
// Message-Authenticator the Access-Request way. It is also slow to encode a response.
import { createHmac, hash, timingSafeEqual } from 'node:crypto';

export const HEADER_BYTES = 20;
export const MAX_PACKET_BYTES = 4096;
export const Code = { AccountingRequest: 4, StatusServer: 12 } as const;

const ACCOUNTING_RESPONSE = 5;
const MESSAGE_AUTHENTICATOR = 80;
const PROXY_STATE = 33;
export const VENDOR_SPECIFIC = 26;
/** RFC 8045's IP-Port-Range is 241.6. */
export const [EXTENDED, PORT_RANGE] = [241, 6];

export interface Attribute {
  type: number;
  /** A view into the packet. */
  value: Buffer;
}

export interface Packet {
  code: number;
  /** Without padding. */
  bytes: Buffer;
  attributes: Attribute[];
}

/** Type-length-value items, or null if one is shorter than its own header or runs past the end. */
export function splitAttributes(bytes: Buffer): Attribute[] | null {
  const attributes: Attribute[] = [];
  for (let at = 0; at < bytes.length;) {
    const length = bytes[at + 1] ?? 0;
    if (length < 2 || at + length > bytes.length) return null;
    attributes.push({ type: bytes.readUInt8(at), value: bytes.subarray(at + 2, at + length) });
    at += length;
  }
  return attributes;
}

export interface FramingFault {
  reason: 'truncated' | 'too-long' | 'malformed';
  detail: string;
}

export function framePacket(datagram: Buffer): Packet | FramingFault {
  if (datagram.length < HEADER_BYTES) return { reason: 'truncated', detail: 'shorter than a RADIUS header' };
  const length = datagram.readUInt16BE(2);
  if (length < HEADER_BYTES) return { reason: 'malformed', detail: 'its Length is below 20' };
  if (length > MAX_PACKET_BYTES)
    return { reason: 'too-long', detail: `its Length is above ${MAX_PACKET_BYTES}` };
  if (length > datagram.length) return { reason: 'truncated', detail: 'shorter than its Length' };
  const bytes = datagram.subarray(0, length);
  const attributes = splitAttributes(bytes.subarray(HEADER_BYTES));
  if (!attributes) return { reason: 'malformed', detail: 'an attribute has an impossible length' };
  return { code: bytes.readUInt8(0), bytes, attributes };
}

const authenticatorOf = ({ bytes }: Packet): Buffer => bytes.subarray(4, HEADER_BYTES);

const authenticatorFor = (bytes: Buffer, secret: string): Buffer =>
  hash('md5', Buffer.concat([bytes, Buffer.from(secret)]), 'buffer');

const signatureOf = ({ attributes }: Packet): Buffer | undefined =>
  attributes.find(({ type }) => type === MESSAGE_AUTHENTICATOR)?.value;

/** `signed` is a copy of the packet as it was when the sender signed it, but for the signature itself. */
function signatureHolds(packet: Packet, signed: Buffer, secret: string): boolean {
  const signature = signatureOf(packet);
  if (signature?.length !== 16) return false;
  const at = signature.byteOffset - packet.bytes.byteOffset;
  return timingSafeEqual(
    createHmac('md5', secret)
      .update(signed.fill(0, at, at + 16))
      .digest(),
    signature,
  );
}

/** For an Accounting-Request or a Status-Server. */
export function isAuthentic(packet: Packet, secret: string): boolean {
  const copy = Buffer.from(packet.bytes);
  if (packet.code === Code.StatusServer) return signatureHolds(packet, copy, secret);
  const expected = authenticatorFor(copy.fill(0, 4, HEADER_BYTES), secret);
  if (!timingSafeEqual(expected, authenticatorOf(packet))) return false;
  return signatureOf(packet) === undefined || signatureHolds(packet, copy, secret);
}

/**
 * The Accounting-Response, with every Proxy-State echoed in order. Only the one to a Status-Server carries a
 * Message-Authenticator: for accounting no RFC defines it, and FreeRADIUS refuses the usual computation.
 */
export function responseTo(packet: Packet, secret: string): Buffer {
  const echoed = packet.attributes.filter(({ type }) => type === PROXY_STATE);
  const isSigned = packet.code === Code.StatusServer;
  const attributes = isSigned
    ? [...echoed, { type: MESSAGE_AUTHENTICATOR, value: Buffer.alloc(16) }]
    : echoed;
  // It is signed with the request's authenticator in place of its own.
  const response = Buffer.concat([
    packet.bytes.subarray(0, HEADER_BYTES),
    ...attributes.flatMap(({ type, value }) => [Buffer.of(type, value.length + 2), value]),
  ]);
  response.writeUInt8(ACCOUNTING_RESPONSE, 0);
  response.writeUInt16BE(response.length, 2);
  if (isSigned) response.set(createHmac('md5', secret).update(response).digest(), response.length - 16);
  response.set(authenticatorFor(response, secret), 4);
  return response;
}

/** Equal for a request and its byte-identical retransmission. */
export const retransmissionKey = (packet: Packet): string => packet.bytes.toString('latin1', 0, HEADER_BYTES);
