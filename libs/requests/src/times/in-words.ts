import { DateTime, FixedOffsetZone, type Zone } from 'luxon';
import type { TimeRange } from '#libs/domain';
import { offsetName } from './written-zone';

function inZone({ from, to }: TimeRange, zone: Zone): string {
  const [start, end] = [
    DateTime.fromMillis(from, { zone, locale: 'en' }),
    DateTime.fromMillis(to, { zone, locale: 'en' }),
  ];
  const clock = from === to && start.millisecond !== 0 ? 'HH:mm:ss.SSS' : 'HH:mm:ss';
  const whole = `cccc d MMMM yyyy, ${clock}`;
  const until = from === to ? '' : ` to ${end.toFormat(end.hasSame(start, 'day') ? clock : whole)}`;
  const name = zone.type === 'iana' ? `in ${zone.name} (${offsetName(zone, from)})` : offsetName(zone, from);
  return `${start.toFormat(whole)}${until} ${name}`;
}

/** With the weekday and the month's name, so that a misreading shows. */
export function timeInWords(range: TimeRange, zone: Zone): { local: string; utc: string } {
  return { local: inZone(range, zone), utc: inZone(range, FixedOffsetZone.utcInstance) };
}
