import { parseAddress, parseProtocol, SECOND } from '#libs/domain';

/** Thrown by the readers below; a format turns it into its `problem`. The message never quotes the line. */
export class Unreadable extends Error {}

export function unreadable(problem: string): never {
  throw new Unreadable(problem);
}

/** Pieces of patterns. Each is bounded, so a pattern made of them cannot be slow. */
export const ADDRESS = '([\\da-fA-F:.]{2,45})';
export const ENDPOINT = `\\[?${ADDRESS}\\]?:(\\d{1,9})(?![\\w.])`;
export const PORT_RANGE = '(\\d{1,9})-(\\d{1,9})(?![\\w-])';

/** The colon after a message's name. A host name may look like one, but a time or a Cisco tag follows that. */
export const TAG_END = ':(?! +(?:[*.%]|[A-Z][a-z]{2} +\\d|\\d+:))';

/** A pattern that matches only where it is asked to. A space in it stands for any number of them. */
export const layout = (pattern: string): RegExp => new RegExp(pattern.replace(/ (?![*?])/g, ' +'), 'y');

export function matchAt(pattern: RegExp, line: string, at: number): RegExpExecArray | null {
  pattern.lastIndex = at;
  return pattern.exec(line);
}

export const unknownLayout = (): never => unreadable('the message is cut short or has an unknown layout');

export const address = (text: string | undefined): string =>
  parseAddress(text ?? '') ?? unreadable(`an address is ${text === undefined ? 'missing' : 'not valid'}`);

/** NaN unless the text is all digits. `Number` alone would take `0x1f`, `1e3` and the empty text. */
function whole(text = ''): number {
  let value = text === '' ? NaN : 0;
  for (let at = 0; at < text.length; at++) {
    const digit = text.charCodeAt(at) - 48;
    value = digit >= 0 && digit <= 9 ? value * 10 + digit : NaN;
  }
  return value;
}

export function port(digits: string | undefined): number {
  const value = whole(digits);
  if (value <= 65535) return value;
  return unreadable(value > 65535 ? 'a port is above 65535' : 'a port is missing or not a number');
}

export const protocol = (text: string | undefined): number =>
  parseProtocol(text ?? '') ?? unreadable('the protocol is not known');

export function byteCount(digits: string | undefined, otherWay = '0'): number {
  const total = whole(digits) + whole(otherWay);
  return Number.isSafeInteger(total) ? total : unreadable('the byte count is too large, or not a number');
}

/** Undefined where the device counts nothing. */
export const bytesIfAny = (oneWay: string | undefined, otherWay?: string): number | undefined =>
  oneWay === undefined ? undefined : byteCount(oneWay, otherWay);

const LONGEST_SECONDS = 10 * 366 * 24 * 3600;

export const possibleDuration = (seconds: number): number =>
  seconds >= 0 && seconds <= LONGEST_SECONDS ? seconds : unreadable('the duration is impossible');

export const secondsIfAny = (digits: string | undefined, perSecond = 1): number | undefined =>
  digits === undefined ? undefined : possibleDuration(whole(digits) / perSecond);

export const duration = (
  hours: string | undefined,
  minutes: string | undefined,
  seconds: string | undefined,
): number =>
  possibleDuration(
    whole(minutes) < 60 && whole(seconds) < 60
      ? (whole(hours) * 60 + whole(minutes)) * 60 + whole(seconds)
      : NaN,
  );

/** Unix time in seconds or, told by its length, in milli-, micro- or nanoseconds. */
export function epoch(digits: string): number {
  const at = digits.length < 13 ? whole(digits) * SECOND : whole(digits.slice(0, 13));
  return Number.isNaN(at) ? unreadable('the time is not a number') : at;
}
