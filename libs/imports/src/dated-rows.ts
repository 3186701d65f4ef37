import type { Zone } from 'luxon';
import { type Dated, InvalidInput, MINUTE, requireInOrder } from '#libs/domain';
import {
  type DateOrder,
  FileHabits,
  inZone,
  readWrittenTime,
  statedInHeadings,
  type WrittenTime,
} from '#libs/requests';
import type { ImportFile } from './import-file';

export const DATED_COLUMNS = {
  since: [
    'since',
    'from',
    'start',
    'start date',
    'valid from',
    'started',
    'assigned',
    'activated',
    'activation date',
    'from date',
    'effective from',
    'effective date',
    'customer since',
    'installation date',
  ],
  until: [
    'until',
    'to',
    'end',
    'end date',
    'valid to',
    'valid until',
    'ended',
    'released',
    'termination date',
    'to date',
    'effective to',
    'disconnection date',
  ],
};

type DatedColumn = keyof typeof DATED_COLUMNS;

/** For the dates that leave it open, and whose header does not say. */
export interface DateHints {
  zone: Zone;
  dateOrder?: DateOrder;
}

/** How databases and people write that there is no end. */
const NO_END =
  /^(?:[-–—]*|null|\\N|n\/a|none|open|present|current|0000-00-00.*|9999-12-31.*|(?:31.12|12.31).9999.*)$/i;

/** Settles how a file writes its dates, and gives the reader of a row's. A day with no time counts whole, at either end. */
export async function dateReaderOf<Key extends string>(
  file: ImportFile<Key | DatedColumn>,
  hints: DateHints,
): Promise<(values: Record<DatedColumn, string>) => Dated> {
  const { places, headers } = file.table;
  const stated = statedInHeadings([places.since, places.until].map((place) => headers[place ?? -1] ?? ''));
  const habits = new FileHabits({
    places: { time: 0, until: 1 },
    dateOrder: hints.dateOrder ?? stated.dateOrder,
  });
  await file.each(({ number, values: { since, until } }) =>
    // The 31st of a year that stands for "never" is a program's own spelling, and says nothing of the others.
    habits.see({ number, cells: [since, NO_END.test(until) ? '' : until] }),
  );
  const { reading, notes } = habits.conclude();
  file.notes.push(`Dates that name no zone were read in ${stated.zone ?? hints.zone.name}.`, ...notes);

  // Many rows share a date, and asking a zone for its offset is slow.
  const known = new Map<string, WrittenTime>();
  const read = (field: DatedColumn, text: string): WrittenTime => {
    const context = { zone: hints.zone, dateOrder: reading.dateOrder };
    const time = known.get(text) ?? readWrittenTime(field, inZone(text, stated.zone), context);
    known.set(text, time);
    return time;
  };
  return (values) => {
    if (values.since === '') throw new InvalidInput('since', 'is empty');
    const end = NO_END.test(values.until) ? null : read('until', values.until);
    const dates = {
      // East of Greenwich, 1970 began before the first instant that can be asked about.
      since: Math.max(0, read('since', values.since).from),
      until: end && (end.to - end.from > MINUTE ? end.to + 1 : end.from),
    };
    requireInOrder(dates);
    return dates;
  };
}
