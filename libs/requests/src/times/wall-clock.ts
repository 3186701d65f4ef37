import { DAY, InvalidInput, MINUTE, SECOND, timeOfDay } from '#libs/domain';
import { Unclear } from '../unclear';
import { type DateOrder, NO_SUCH_TIME, readDate } from './calendar-date';
import { layouts } from './spellings';

/** A time as a clock on the wall showed it, before any zone is applied. */
export interface WallClock {
  /** As if in UTC. */
  at: number;
  /** How many milliseconds it stands for; 0 if it is exact. */
  span: number;
  /** As written; empty if it names none. */
  zone: string;
}

export type Parts = Partial<
  Record<'date' | 'clock' | 'meridiem' | 'weekday' | 'year' | 'zone' | 'lateZone', string>
>;

const LAYOUTS = layouts('[ ,]*(?:[-+([]|[a-z]).*?', true).map((layout) => new RegExp(`^${layout}$`, 'iu'));
export const EXCEL_DAY_OF_1970 = 25_569;

export function partsOf(text: string): Parts | undefined {
  const spaced = text
    .replace(/^\[(.*)\]$/, '$1')
    .replace(
      /^(\d{8})(\d{6}|\d{4})(?!\d)/,
      (_, date: string, clock: string) => `${date} ${clock.replace(/^(\d\d)(\d\d)$/, '$1:$2')}`,
    );
  for (const layout of LAYOUTS) {
    const parts = layout.exec(spaced)?.groups;
    if (parts) return parts;
  }
  return undefined;
}

/** Too few decimals stand for all that rounds to them, unless they are a whole minute. */
function excelDay(text: string): WallClock | null {
  const [, day, fraction, zone = ''] = /^(\d{5})(?:[.,](\d+))?( \D.*)?$/.exec(text) ?? [];
  if (day === undefined) return null;
  const exact = (Number(`${day}.${fraction ?? 0}`) - EXCEL_DAY_OF_1970) * DAY;
  const at = Math.round(exact / SECOND) * SECOND;
  if (fraction === undefined) return { at, span: DAY, zone };
  const unit = Math.ceil(DAY / SECOND / 10 ** fraction.length) * SECOND;
  const isExact = unit === SECOND || Math.round(exact) % MINUTE === 0;
  return isExact ? { at, span: 0, zone } : { at: at - unit / 2, span: unit, zone };
}

function readClock(
  field: string,
  text: string,
  clock: string,
  meridiem: string | undefined,
): Omit<WallClock, 'zone'> {
  if (/^\d{1,4}$/.test(clock) && !(meridiem && clock.length <= 2)) {
    // A spreadsheet drops the zeros in front, so 1405 is also 00:14:05.
    const colons = (digits: string): string => digits.replace(/\d\d(?=\d)/g, '$&:');
    const options = [
      colons(clock.padStart(6, '0')),
      colons(clock.length > 2 ? clock.padStart(4, '0') : `${clock.padStart(2, '0')}00`),
    ];
    const at = text.lastIndexOf(clock);
    throw new Unclear(
      field,
      `has an ambiguous time of day: ${clock} may be ${options.join(' or ')}`,
      options.map((label) => ({
        label,
        change: { [field]: text.slice(0, at) + label + text.slice(at + clock.length) },
      })),
    );
  }
  const parted = clock.replace(/^(\d{1,2})(\d\d)(\d\d)(?!\d)/, '$1:$2:$3');
  const [written = '', minute, second, fraction] = parted.match(/\d+/g) ?? [];
  const isPm = meridiem?.toLowerCase() === 'p';
  const contradicts = meridiem !== undefined && (isPm ? Number(written) === 0 : Number(written) > 12);
  const hour = meridiem === undefined ? Number(written) : (Number(written) % 12) + (isPm ? 12 : 0);
  const at = timeOfDay(String(hour), minute ?? '0', second, fraction);
  if (at === null || contradicts || Number(written) > 23) throw new InvalidInput(field, NO_SUCH_TIME);
  return { at, span: minute === undefined ? 60 * MINUTE : second === undefined ? MINUTE : 0 };
}

function needsYear(field: string, text: string, { date = '' }: Parts): Unclear {
  const year = new Date().getUTCFullYear();
  const choices = [year, year - 1].map((each) => ({
    label: `${date} ${each}`,
    change: { [field]: text.replace(date, `${date} ${each}`) },
  }));
  return new Unclear(field, `has no year: write it after the day, as in ${date} ${year}`, choices);
}

export function readWallClock(field: string, text: string, order: DateOrder | undefined): WallClock {
  const asNumber = excelDay(text);
  if (asNumber) return asNumber;
  const parts = partsOf(text);
  if (!parts) {
    const problem = /^\d{1,2}:\d\d(?::\d\d)?(?:\D{0,6})$/.test(text)
      ? 'has no date'
      : 'is not a date and time that can be read: write it as 2026-03-04T14:05:09Z';
    throw new InvalidInput(field, problem);
  }
  const { date = '', year, clock, meridiem, weekday, zone = '', lateZone = '' } = parts;
  if (year === undefined && /^\D+\d+$/.test(date)) throw needsYear(field, text, parts);
  const midnight = readDate(field, `${date} ${year ?? ''}`.trim(), order, weekday);
  if (clock === undefined) return { at: midnight, span: DAY, zone };
  const { at, span } = readClock(field, text, clock, meridiem);
  if (span > 0 && / \d+:\d\d ?- ?\d\d?:\d\d$/.test(text))
    throw new InvalidInput(
      field,
      'ends in what may be an offset or a second time: give seconds, or the end as until',
    );
  return { at: midnight + at, span, zone: zone + lateZone };
}
