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
// Zone names are matched by case and month names are not, so the pattern cannot take the `i` flag.
const MONTH = MONTHS.join('|').replace(/[a-z]/g, (letter) => `[${letter}${letter.toUpperCase()}]`);
const CLOCK = '(\\d\\d?):(\\d\\d):(\\d\\d)(?:\\.(\\d+))?';
/** What came before is a whole word, not the beginning of a host name or an IPv6 address. */
const WORD_END = '(?![\\w.+-]|:[\\w:])';
const OFFSET = '[+-]\\d\\d?(?::?\\d\\d)?';
// Any other zone name is in capitals and ends in a colon, which is what tells it from a host name.
const ZONE = ` (?:(?:UTC|GMT)(?:${OFFSET})?|${OFFSET}|[A-Z]{3,5}(?=:))${WORD_END}`;
const ISO = `(\\d{4})[-/](\\d\\d)[-/](\\d\\d)[Tt ]${CLOCK}([Zz]|${OFFSET}|${ZONE})?`;
// Cisco IOS XR and Huawei NetEngine put the year first, and Huawei may put an offset straight after the time.
const BSD = `(?:\\b(20\\d\\d) )?(${MONTH}) +(\\d\\d?) +(?:(\\d{4}) +)?${CLOCK}(?: (\\d{4})${WORD_END})?([+-]\\d\\d:\\d\\d|${ZONE})?`;
const TIME = new RegExp(`${ISO}|${BSD}`, 'g');
const HOSTNAME = /^:? *(\w[\w.:-]{0,252}\w|\w)(?::? |:?$)/;
const PRIORITY = /^<\d{1,3}>(?:1 (?:- )?)?/;
// It cannot fail once begun, which keeps it linear on a run of brackets.
const STRUCTURED_DATA = /\[(?:[^\]\\]|\\.?)*\]?/gs;

function stampOf(match: RegExpExecArray): Stamp {
  const isIso = match[1] !== undefined;
  const year = match[1] ?? match[12] ?? match[17] ?? match[9];
  const clock = isIso ? 4 : 13;
  const zone = match[isIso ? 8 : 18];
  return {
    year: year === undefined ? null : Number(year),
    month: isIso ? Number(match[2]) : MONTHS.indexOf(match[10]?.toLowerCase() ?? '') + 1,
    day: Number(match[isIso ? 3 : 11]),
    clock: timeOfDay(match[clock] ?? '', match[clock + 1] ?? '', match[clock + 2], match[clock + 3]),
    offset: zone === undefined ? null : zone === 'Z' ? 0 : parseOffset(zone.trim()),
  };
}

const withoutData = (header: string): string =>
  header.includes('[') ? header.replace(STRUCTURED_DATA, '') : header;

/** The last time in a header or a field. It spares looking for a host name, which only a relay's lines need. */
export function readStamp(header: string): Stamp | null {
  const text = withoutData(header);
  let last: RegExpExecArray | null = null;
  for (let time; (time = TIME.exec(text));) last = time;
  return last && stampOf(last);
}

/** In a file, a syslog server's own stamp may stand before the device's. */
export function firstStamp(header: string): Stamp | null {
  const [first] = withoutData(header).matchAll(TIME);
  return first ? stampOf(first) : null;
}

/**
 * Reads RFC 3164, RFC 5424, Cisco's own headers, none at all, and one inside another. Of several times the
 * one nearest the body is the device's; of several host names the first is the one a relay vouches for.
 */
export function readSyslogHeader(header: string): SyslogHeader {
  const text = withoutData(header.replace(PRIORITY, ''));
  const times = [...text.matchAll(TIME)];
  const gaps = times.map((time, index) => text.slice(time.index + time[0].length, times[index + 1]?.index));
  const hostname = [...gaps, text.slice(0, times[0]?.index)]
    .map((gap) => HOSTNAME.exec(gap)?.[1])
    .find((name) => name !== undefined && !/^\d+$/.test(name));
  const last = times.at(-1);
  return { stamp: last ? stampOf(last) : null, hostname: hostname?.toLowerCase() ?? null };
}
