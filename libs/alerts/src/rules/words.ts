import { DAY, HOUR, iso, MINUTE, SECOND } from '#libs/domain';

export const count = (amount: number): string => Math.round(amount).toLocaleString('en');

export const some = (amount: number, one: string, many = `${one}s`): string =>
  `${count(amount)} ${Math.round(amount) === 1 ? one : many}`;

export const percent = (share: number): string => `${Math.round(share * 100)}%`;

export const gigabytes = (bytes: number): string =>
  `${(bytes / 1e9).toLocaleString('en', { maximumFractionDigits: 1 })} GB`;

/** In the largest unit of which it has two. */
export function duration(length: number): string {
  if (length >= 2 * DAY) return some(length / DAY, 'day');
  if (length >= 2 * HOUR) return some(length / HOUR, 'hour');
  return length >= 2 * MINUTE ? some(length / MINUTE, 'minute') : some(length / SECOND, 'second');
}

export const moment = (at: number): string => `${iso(at).slice(0, 19).replace('T', ' ')} UTC`;

export const sentence = (text: string): string => text.replace(/\.?$/, '.');
