// Packets built from the RFCs alone, sharing no code with what they test.
import { createHash, createHmac } from 'node:crypto';

export const SECRET = 'sécret-1';

export const md5 = (...parts) =>
  createHash('md5')
    .update(Buffer.concat(parts.map((part) => Buffer.from(part))))
    .digest();
const hmac = (bytes, secret = SECRET) => createHmac('md5', secret).update(bytes).digest();

/** A number is a 32-bit integer, a string holds one byte per character, and an array is bytes. */
function bytesOf(value) {
  if (typeof value === 'number') return Buffer.from(value.toString(16).padStart(8, '0'), 'hex');
  return typeof value === 'string' ? Buffer.from(value, 'latin1') : Buffer.from(value);
}

export const tlv = (type, value) => Buffer.from([type, bytesOf(value).length + 2, ...bytesOf(value)]);
export const vsa = (vendor, ...inner) => tlv(26, Buffer.concat([bytesOf(vendor), ...inner]));

export function unsigned(code, attributes, authenticator = Buffer.alloc(16)) {
  const packet = Buffer.concat([Buffer.from([code, 77, 0, 0]), authenticator, ...attributes]);
  packet.writeUInt16BE(packet.length, 2);
  return packet;
}

export function withAuthenticator(packet) {
  md5(packet, SECRET).copy(packet, 4);
  return packet;
}

/** Adds a Message-Authenticator over the packet as it stands. */
export function signed(code, attributes, authenticator = Buffer.alloc(16), secret = SECRET) {
  const packet = unsigned(code, [...attributes, tlv(80, Buffer.alloc(16))], authenticator);
  hmac(packet, secret).copy(packet, packet.length - 16);
  return packet;
}

export const request = (...attributes) => withAuthenticator(unsigned(4, attributes));
