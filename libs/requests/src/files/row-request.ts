import { DAY, InvalidInput, iso, SECOND } from '#libs/domain';
import { tidy } from '../tidy';
import type { DateOrder } from '../times/calendar-date';
import { EXCEL_DAY_OF_1970, type Parts, partsOf } from '../times/wall-clock';
import type { RequestColumn, RequestPlaces } from './columns';

/** All that is needed to turn a row of one file into a look-up. It is stored with the rows. */
export interface FileReading {
  places: RequestPlaces;
  /** What the file says of its own times. It comes before `timeZone`. */
  statedZone?: string;
  timeZone?: string;
  dateOrder?: DateOrder;
  /** Times of day are six digits, of which a spreadsheet may have dropped the zeros in front. */
  sixDigitClocks?: boolean;
  /** No hour passes 12, and none has AM or PM. */
  mayBeTwelveHour?: boolean;
  toleranceSeconds?: string;
  reference?: string;
}

export type RowRequest = { ip: string; time: string } & Partial<
  Record<Exclude<RequestColumn, 'date' | 'untilDate'> | 'dateOrder', string>
>;

const LONGEST_TIME = 200;
const NOTHING = /^(?:[-–—?]*|n\/?a|#n\/a|null|nil|none|unknown|any)$/i;
const EPOCH = /^@?\d{9,}/;
const EXCEL_MOMENT = /^\d{5}[.,]\d+$/;

export function cellOf(
  cells: readonly string[],
  { places }: Pick<FileReading, 'places'>,
  column: RequestColumn,
): string {
  const text = cells[places[column] ?? -1] ?? '';
  return NOTHING.test(text) ? '' : text;
}

/** A date that stands in a column of its own, as spreadsheets spoil it. */
function mendedDate(text: string): string {
  if (/^\d{5}$/.test(text)) return iso((Number(text) - EXCEL_DAY_OF_1970) * DAY).slice(0, 10);
  return /^\d{7}$/.test(text) ? `0${text}` : text.replace(/[ T]0?0:00(?::00(?:\.0+)?)?$/, '');
}

function mendedClock(text: string, { sixDigitClocks }: FileReading): string {
  if (sixDigitClocks && /^\d{1,4}$/.test(text)) return text.padStart(6, '0');
  if (!/^0[.,]\d{5,}$/.test(text)) return text;
  return iso(Math.round((Number(text.replace(',', '.')) * DAY) / SECOND) * SECOND).slice(11, 19);
}

const hasDate = (text: string): boolean =>
  EPOCH.test(text) || EXCEL_MOMENT.test(text) || partsOf(text) !== undefined;

function joined(field: 'time' | 'until', date: string, clock: string, reading: FileReading): string {
  if (date === '') return clock;
  if (clock === '') {
    // Read as the whole day, a forgotten time would name whoever held the port at any hour.
    if (reading.places[field] !== undefined && partsOf(mendedDate(date))?.clock === undefined)
      throw new InvalidInput(field, 'is empty, and the row has only a date');
    return date;
  }
  if (!hasDate(clock)) return `${mendedDate(date)} ${mendedClock(clock, reading)}`;
  if (clock.startsWith(mendedDate(date))) return clock;
  throw new InvalidInput(
    field,
    'has a date of its own, and the date column has another: leave one column out',
  );
}

const zoneIn = ({ zone = '', lateZone = '' }: Parts = {}): string => (zone + lateZone).trim();

/** The row's start and end, each as one text. The end is empty if it has none. */
export function timesOf(cells: readonly string[], reading: FileReading): [time: string, until: string] {
  const cell = (column: RequestColumn): string => tidy(cellOf(cells, reading, column).slice(0, LONGEST_TIME));
  const time = joined('time', cell('date'), cell('time'), reading);
  const [untilDate, until] = [cell('untilDate'), cell('until')];
  const isSameDay = untilDate === '' && until !== '' && !hasDate(until);
  const day = isSameDay ? (partsOf(time)?.date ?? '') : untilDate;
  return [time, joined('until', day, until, reading)];
}

/** Adds the zone to a time that names none. */
export function inZone(text: string, zone: string | undefined): string {
  if (!zone || text === '') return text;
  const parts = partsOf(text);
  const lacksZone = parts ? zoneIn(parts) === '' : /^\d{5}(?:[.,]\d+)?$/.test(text);
  return lacksZone ? `${text} ${zone}` : text;
}

/** The body of the single look-up that a row stands for. */
export function requestOf(cells: readonly string[], reading: FileReading): RowRequest {
  const cell = (column: RequestColumn): string | undefined => cellOf(cells, reading, column) || undefined;
  const [ip, [start, end]] = [cell('ip'), timesOf(cells, reading)];
  if (ip === undefined) throw new InvalidInput('ip', 'is empty');
  if (start === '') throw new InvalidInput('time', 'is empty');
  const time = inZone(start, cell('timeZone') ?? reading.statedZone);
  return {
    ip,
    port: cell('port'),
    time,
    until: end === '' ? undefined : inZone(end, zoneIn(partsOf(time)) || reading.statedZone),
    timeZone: reading.timeZone,
    dateOrder: reading.dateOrder,
    protocol: cell('protocol'),
    destinationIp: cell('destinationIp'),
    destinationPort: cell('destinationPort'),
    toleranceSeconds: cell('toleranceSeconds') ?? reading.toleranceSeconds,
    reference: reading.reference ?? cell('reference'),
  };
}
