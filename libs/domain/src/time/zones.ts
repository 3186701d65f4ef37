import { IANAZone } from 'luxon';
import { DAY, MINUTE } from './time';

export const isTimeZone = (name: string): boolean => IANAZone.isValidZone(name);

/**
 * The instants at which clocks in the zone showed `wallClock` (given as if it were UTC), earliest first:
 * two in the hour that repeats when clocks go back, none in the hour they skip.
 */
export function instantsOf(wallClock: number, zoneName: string): number[] {
  if (zoneName === 'UTC') return [wallClock];
  const zone = IANAZone.create(zoneName);
  const offsets = new Set([zone.offset(wallClock - DAY), zone.offset(wallClock + DAY)]);
  return [...offsets]
    .filter((offset) => zone.offset(wallClock - offset * MINUTE) === offset)
    .map((offset) => wallClock - offset * MINUTE)
    .sort((a, b) => a - b);
}

/** A calendar date and the milliseconds since its midnight, as if in UTC; null if there is no such date. */
export function wallClockOf(year: number, month: number, day: number, timeOfDay: number): number | null {
  const midnight = new Date(0);
  midnight.setUTCFullYear(year, month - 1, day);
  const exists = midnight.getUTCMonth() === month - 1 && midnight.getUTCDate() === day;
  return exists ? midnight.getTime() + timeOfDay : null;
}

/** Milliseconds since midnight, or null. A leap second reads as the first second of the next minute. */
export function timeOfDay(hour: string, minute: string, second = '0', fraction = ''): number | null {
  const [h, m, s] = [Number(hour), Number(minute), Number(second)];
  if (h > 23 || m > 59 || s > 60) return null;
  return ((h * 60 + m) * 60 + s) * 1000 + (fraction === '' ? 0 : Number(fraction.padEnd(3, '0').slice(0, 3)));
}

/** `Z`, `UTC`, `GMT`, `+05:30`, `-0300` or `+05` as milliseconds east of UTC. Other names are ambiguous: null. */
export function parseOffset(text: string): number | null {
  if (/^(?:Z|UTC|GMT)$/i.test(text)) return 0;
  const [, sign, hours, minutes = '0'] = /^(?:UTC|GMT)?([+-])(\d{1,2})(?::?(\d\d))?$/i.exec(text) ?? [];
  if (hours === undefined || Number(hours) > 14 || Number(minutes) > 59) return null;
  return (sign === '-' ? -1 : 1) * (Number(hours) * 60 + Number(minutes)) * MINUTE;
}
