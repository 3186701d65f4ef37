import {
  addressBytes,
  InvalidInput,
  parseAddress,
  parseNetwork,
  parseOffset,
  prefixLength,
  readInstant,
  SECOND,
} from '#libs/domain';
import type { Definition } from './dictionary';

/** A Buffer is text as bytes, which need not be UTF-8. */
export type NamedValue = string | number | Buffer;

export const LARGEST_INTEGER = 2 ** 32 - 1;
const MONTHS = 'jan feb mar apr may jun jul aug sep oct nov dec'.split(' ');
const PRINTED_DATE = /^([a-z]{3}) +(\d\d?) (\d{4}) (\d\d:\d\d:\d\d)(?: (\S+))?$/i;

function refuse(name: string, problem: string): never {
  throw new InvalidInput(name, problem);
}

export function integerBytes(value: number): Buffer {
  const bytes = Buffer.alloc(4);
  bytes.writeUInt32BE(value);
  return bytes;
}

function readInteger([name, , , words = {}]: Definition, text: string): number {
  if (/^\d{1,10}$/.test(text) && Number(text) <= LARGEST_INTEGER) return Number(text);
  const word = text.toLowerCase();
  const number = Object.hasOwn(words, word) ? words[word] : undefined;
  const examples = Object.keys(words).slice(0, 3).join(', ');
  return (
    number ??
    refuse(
      name,
      `must be a whole number from 0 to ${LARGEST_INTEGER}${examples && `, or a name such as ${examples}`}`,
    )
  );
}

/** FreeRADIUS prints `Mar  4 2025 10:15:00 PKT`. Such an abbreviation has several meanings, so the offset must be given. */
function printedInstant(name: string, text: string, utcOffset?: number): number | undefined {
  const [, monthName = '', day = '', year, clock, zone = ''] = PRINTED_DATE.exec(text) ?? [];
  if (year === undefined) return undefined;
  const month = String(MONTHS.indexOf(monthName.toLowerCase()) + 1).padStart(2, '0');
  const offset = parseOffset(zone) ?? utcOffset ?? refuse(name, 'names no clear zone: send Unix seconds');
  return readInstant(name, `${year}-${month}-${day.padStart(2, '0')}T${clock}Z`) - offset;
}

/** As Unix seconds. */
export function readDate(name: string, text: string, utcOffset?: number): number {
  if (!/^\d+(?:\.\d+)?$|^\d{4}-|^[a-z]{3} /i.test(text))
    refuse(name, 'must be Unix seconds, such as 1772633109');
  const seconds = /^[\d.]+$/.test(text)
    ? Number(text)
    : (printedInstant(name, text, utcOffset) ?? readInstant(name, text)) / SECOND;
  return seconds >= 0 && seconds <= LARGEST_INTEGER
    ? Math.floor(seconds)
    : refuse(name, 'must be Unix seconds, not milliseconds, and lie between 1970 and 2106');
}

function readAddressBytes(name: string, text: string, family: 4 | 6): Buffer {
  const address = parseAddress(text.replace(family === 4 ? /\/32$/ : /\/128$/, ''));
  if (address === null || address.includes(':') !== (family === 6))
    refuse(name, `must be an IPv${family} address`);
  return Buffer.from(addressBytes(address));
}

function readPrefixBytes(name: string, text: string): Buffer {
  const network = parseNetwork(text);
  if (!network?.includes(':')) refuse(name, 'must be an IPv6 prefix, such as 2001:db8:12:3400::/56');
  return Buffer.from([0, prefixLength(network), ...addressBytes(network.replace(/\/.*/, ''))]);
}

export const hexBytes = (text: string): Buffer | undefined =>
  /^0x[\da-f]*$/i.test(text) && text.length % 2 === 0 ? Buffer.from(text.slice(2), 'hex') : undefined;

/** A value as it would have been on the wire, or InvalidInput. */
export function valueBytes(definition: Definition, value: NamedValue, utcOffset?: number): Buffer {
  const [name, , type] = definition;
  if (type === 'text' || type === 'octets') {
    // Two such values could otherwise end as one: JSON rounds long numbers, and UTF-8 has no lone surrogates.
    if (typeof value === 'number' && !Number.isSafeInteger(value)) refuse(name, 'must be given as a string');
    if (typeof value === 'string' && /\p{Cs}/u.test(value)) refuse(name, 'must be well-formed Unicode');
    const bytes = Buffer.isBuffer(value) ? value : Buffer.from(String(value));
    return (type === 'octets' ? hexBytes(bytes.toString('latin1')) : undefined) ?? bytes;
  }
  const text = String(value).trim();
  if (type === 'integer') return integerBytes(readInteger(definition, text));
  if (type === 'date') return integerBytes(readDate(name, text, utcOffset));
  return type === 'prefix'
    ? readPrefixBytes(name, text)
    : readAddressBytes(name, text, type === 'ipv4' ? 4 : 6);
}
