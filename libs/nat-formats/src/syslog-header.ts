import { parseOffset, timeOfDay } from '#libs/domain';

/** A time as a header spells it. */
export interface Stamp {
  year: number | null;
  month: number;
  day: number;
  /** Milliseconds since midnight; null if there is no such time of day. */
  clock: number | null;
  /** Milliseconds east of UTC; null if the header names no zone, or one with several meanings. */
  offset: number | null;
}

export interface SyslogHeader {
  stamp: Stamp | null;
  hostname: string | null;
}

const MONTHS = ['jan', 'feb', 'mar', 'apr', 'may', 'jun', 'jul', 'aug', 'sep', 'oct', 'nov', 'dec'];
const CLOCK = '(\\d\\d?):(\\d\\d):(\\d\\d)(?:\\.(\\d{1,9}))?';
const ISO = `(\\d{4})-(\\d\\d)-(\\d\\d)[T ]${CLOCK}(Z|[+-]\\d\\d(?::?\\d\\d)?| UTC| GMT)?`;
// A zone name ends in a colon, which is what tells it from a host name.
const BSD = `(${MONTHS.join('|')}) {1,3}(\\d\\d?) {1,3}(?:(\\d{4}) {1,3})?${CLOCK}(?: (\\d{4})(?![\\w.]))?( (?:UTC|GMT)(?![\\w.+-])| [A-Z]{3,5}(?=:))?`;
const TIME = new RegExp(`${ISO}|${BSD}`, 'gi');
const HOSTNAME = /^ *(\w[\w.:-]{0,252}\w|\w)(?::? |:?$)/;
const PRIORITY = /^<\d{1,3}>(?:1 (?:- )?)?/;
const STRUCTURED_DATA = /\[[^[\]]*\]/g;

function stampOf(match: RegExpExecArray): Stamp {
  const [, isoYear, isoMonth, isoDay, ...rest] = match;
  const [hour = '', minute = '', second, fraction] = isoYear ? rest : rest.slice(8);
  const [isoZone, monthName = '', day, yearBefore] = rest.slice(4);
  const [yearAfter, zoneName] = rest.slice(12);
  const year = isoYear ?? yearBefore ?? yearAfter;
  return {
    year: year === undefined ? null : Number(year),
    month: isoMonth ? Number(isoMonth) : MONTHS.indexOf(monthName.toLowerCase()) + 1,
    day: Number(isoDay ?? day),
    clock: timeOfDay(hour, minute, second, fraction),
    offset: parseOffset((isoZone ?? zoneName ?? '').trim()),
  };
}

/**
 * Reads RFC 3164, RFC 5424, Cisco's own headers, none at all, and one inside another. Of several times the
 * one nearest the body is the device's; of several host names the first is the one a relay vouches for.
 */
export function readSyslogHeader(header: string): SyslogHeader {
  const text = header.replace(PRIORITY, '').replace(STRUCTURED_DATA, '');
  const times = [...text.matchAll(TIME)];
  const gaps = times.map((time, index) => text.slice(time.index + time[0].length, times[index + 1]?.index));
  const hostname = [...gaps, text.slice(0, times[0]?.index)]
    .map((gap) => HOSTNAME.exec(gap)?.[1])
    .find((name) => name !== undefined && !/^\d+$/.test(name));
  const last = times.at(-1);
  return { stamp: last ? stampOf(last) : null, hostname: hostname?.toLowerCase() ?? null };
}
