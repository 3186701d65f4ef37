import { DateTime } from 'luxon';

export type Instant = string | number;

export const SECOND = 1000;
export const MINUTE = 60 * SECOND;
export const HOUR = 60 * MINUTE;
export const DAY = 24 * HOUR;

export const millisOf = (instant: Instant): number => new Date(instant).getTime();
export const iso = (instant: Instant): string => new Date(instant).toISOString().replace('.000Z', 'Z');

export const inZone = (instant: Instant, zone: string): DateTime =>
  DateTime.fromMillis(millisOf(instant), { zone, locale: 'en-GB' });

/** What clocks in the zone showed. The year leads, so that no reader takes the day for the month. */
export const wallClock = (instant: Instant, zone: string, format = 'yyyy-MM-dd HH:mm:ss'): string =>
  inZone(instant, zone).toFormat(format);

/** The offset at that instant, such as UTC+5:30. An abbreviation such as IST has several meanings. */
export function zoneLabel(instant: Instant, zone: string): string {
  const time = inZone(instant, zone);
  return time.offset === 0 ? 'UTC' : `UTC${time.toFormat('Z')}`;
}

export const timeWithZone = (instant: Instant, zone: string, format?: string): string =>
  `${wallClock(instant, zone, format)} ${zoneLabel(instant, zone)}`;

const TYPED = /^(\d{4}-\d\d-\d\d)(?:[T ]+(\d\d:\d\d(?::\d\d(?:\.\d+)?)?) ?(Z|UTC|[+-]\d\d(?::?\d\d)?)?)?$/i;

/** A typed bound of a range, in the zone unless it names its own. Null if it is no time. */
export function readTime(text: string, zone: string): number | null {
  const [, date, clock = '00:00', offset = ''] = TYPED.exec(text.trim()) ?? [];
  const time = DateTime.fromISO(`${date}T${clock}${offset.replace(/utc/i, 'Z')}`, { zone });
  return time.isValid ? time.toMillis() : null;
}

/**
 * Why a typed time is not one instant, in words that follow its field's label; null if it is. `readTime` picks a
 * reading where the clocks change, which will do for a range that is then shown, but not for what decides answers.
 */
export function timeProblem(text: string, zone: string): string | null {
  const instant = readTime(text, zone);
  if (instant === null) return 'must be like 2026-03-04 14:05';
  const [, , clock, offset] = TYPED.exec(text.trim()) ?? [];
  if (clock === undefined || offset !== undefined) return null;
  const time = inZone(instant, zone);
  if (!clock.replace(/^24/, '00').startsWith(time.toFormat('HH:mm')))
    return `did not occur in ${zone}: the clocks went forward over it`;
  const offsets = time.getPossibleOffsets().map((reading) => reading.toFormat('ZZ'));
  return offsets.length > 1 ? `occurred twice in ${zone}: end it with ${offsets.join(' or ')}` : null;
}
