import { parseAddress } from '#libs/domain';

/** Thrown by the readers below; a format turns it into its `problem`. The message never quotes the line. */
export class Unreadable extends Error {}

export function unreadable(problem: string): never {
  throw new Unreadable(problem);
}

export const address = (text: string | undefined): string =>
  parseAddress(text ?? '') ?? unreadable('an address is not valid');

export const port = (digits: string | undefined): number =>
  Number(digits) <= 65535 ? Number(digits) : unreadable('a port is above 65535');

export const byteCount = (digits: string | undefined): number =>
  Number.isSafeInteger(Number(digits)) ? Number(digits) : unreadable('the byte count is too large');

const LONGEST_HOURS = 10 * 366 * 24;

export const duration = (
  hours: string | undefined,
  minutes: string | undefined,
  seconds: string | undefined,
): number =>
  Number(hours) <= LONGEST_HOURS && Number(minutes) < 60 && Number(seconds) < 60
    ? (Number(hours) * 60 + Number(minutes)) * 60 + Number(seconds)
    : unreadable('the duration is impossible');
