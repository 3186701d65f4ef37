import { isTimeZone, instantsOf, parseOffset, timeOfDay, wallClockOf } from '../time/zones';
import { iso } from '../time/time';
import { parseAddress, parseNetwork } from '../values/address';
import { InvalidInput } from '../values/invalid-input';
import { parseProtocol, PROTOCOLS } from '../values/protocol';

// Each function reads one value that a person typed, or throws InvalidInput naming the field.

const ISO_TIME = /^(\d{4})-(\d\d)-(\d\d)[T ](\d\d):(\d\d):(\d\d)(?:[.,](\d{1,9}))? ?(\S*)$/i;

function refuse(field: string, problem: string): never {
  throw new InvalidInput(field, problem);
}

export const readAddress = (field: string, text: string): string =>
  parseAddress(text.trim()) ?? refuse(field, 'must be an IPv4 or IPv6 address, such as 203.0.113.7');

export const readNetwork = (field: string, text: string): string =>
  parseNetwork(text.trim()) ?? refuse(field, 'must be an address or a CIDR, such as 203.0.113.0/24');

export const readProtocol = (field: string, value: string | number): number =>
  parseProtocol(String(value).trim()) ??
  refuse(field, `must be a number from 0 to 255 or one of ${Object.keys(PROTOCOLS).join(', ')}`);

export const readTimeZone = (field: string, text: string): string =>
  // Intl also accepts abbreviations such as IST and BST, and picks one of their meanings.
  isTimeZone(text) && (text.includes('/') || text === 'UTC')
    ? text
    : refuse(field, 'must be UTC or an IANA zone name, such as Asia/Karachi');

export function readWholeNumber(field: string, value: string | number, min: number, max: number): number {
  const number = /^\d+$/.test(String(value).trim()) ? Number(value) : NaN;
  return number >= min && number <= max
    ? number
    : refuse(field, `must be a whole number from ${min} to ${max}`);
}

export const readPort = (field: string, value: string | number): number =>
  readWholeNumber(field, value, 0, 65535);

/** An ISO 8601 time as an instant. One that has no reading, or two, is refused. */
export function readInstant(field: string, text: string, timeZone?: string): number {
  const match = ISO_TIME.exec(text.trim());
  if (!match) refuse(field, 'must be an ISO 8601 time with seconds, such as 2026-03-04T14:05:09Z');
  const [, year, month, day, hour = '', minute = '', second, fraction, zone = ''] = match;
  const clock = timeOfDay(hour, minute, second, fraction);
  const wallClock = clock === null ? null : wallClockOf(Number(year), Number(month), Number(day), clock);
  if (wallClock === null) refuse(field, 'names a date or a time of day that does not exist');
  if (Number(year) < 1970 || Number(year) > 9000) refuse(field, 'must lie between the years 1970 and 9000');
  if (zone) {
    const offset = parseOffset(zone);
    if (offset === null)
      refuse(field, 'ends in a zone that is not clear: write Z or an offset such as +05:00');
    return wallClock - offset;
  }
  if (timeZone === undefined) refuse(field, 'has no zone: end it with Z or an offset such as +05:00');
  const [first, repeated] = instantsOf(wallClock, timeZone);
  if (first === undefined) refuse(field, `did not occur in ${timeZone}: the clocks went forward over it`);
  if (repeated !== undefined) {
    refuse(field, `occurred twice in ${timeZone}: ask for ${iso(first)} or ${iso(repeated)}`);
  }
  return first;
}

export function readText(field: string, text: string, longest: number): string {
  if (text.length > longest) refuse(field, `must have at most ${longest} characters`);
  return /[\p{Cc}\p{Cs}]/u.test(text) ? refuse(field, 'must not hold control characters') : text;
}

/** A name by which people tell things apart, so nothing in it may be invisible. */
export function readName(field: string, text: string, longest = 64): string {
  const name = readText(field, text.trim().normalize(), longest);
  if (name === '') refuse(field, 'must not be empty');
  return /[\u200b\u2060\ufeff\u202a-\u202e\u2066-\u2069]/.test(name)
    ? refuse(field, 'must not hold invisible characters')
    : name;
}
