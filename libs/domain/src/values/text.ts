import { isUtf8 } from 'node:buffer';

const escapeByte = (byte: number): string => `\\x${byte.toString(16).padStart(2, '0')}`;
const PLAIN = /^[\x20-\x5b\x5d-\x7e]*$/;
// Controls, U+FFFE/F, and a backslash that would otherwise read as one of our own escapes.
const UNSAFE = /[\p{Cc}\ufffe\uffff]|\\(?=x[0-9a-f]{2})/gu;

function sequenceLength(bytes: Buffer, at: number): number {
  for (let length = 1; length <= 4; length++) if (isUtf8(bytes.subarray(at, at + length))) return length;
  return 0;
}

/**
 * Bytes from a device as text that PostgreSQL, a log and a terminal all accept. Valid UTF-8 is kept;
 * anything else becomes `\xNN`. Different bytes never give the same text, so two names cannot collide.
 */
export function safeText(bytes: Buffer): string {
  const latin1 = bytes.toString('latin1');
  if (PLAIN.test(latin1)) return latin1;
  const escapeRun = (from: number, to: number): string =>
    bytes
      .toString('utf8', from, to)
      .replace(UNSAFE, (unsafe) => [...Buffer.from(unsafe)].map(escapeByte).join(''));
  let text = '';
  let runStart = 0;
  for (let at = 0; at < bytes.length;) {
    const length = sequenceLength(bytes, at);
    if (length === 0) {
      text += escapeRun(runStart, at) + escapeByte(bytes.readUInt8(at));
      runStart = at + 1;
    }
    at += length || 1;
  }
  return text + escapeRun(runStart, bytes.length);
}

/** Orders text by code unit, which unlike `localeCompare` is the same on every machine. */
export const compareText = (a: string, b: string): number => (a < b ? -1 : a > b ? 1 : 0);
