import { InvalidInput } from '#libs/domain';
import type { SheetRow } from '#libs/spreadsheets';
import { DATE_ORDERS, type DateOrder } from '../times/calendar-date';
import { habitsOf } from '../times/written-time';
import { cellOf, type FileReading, timesOf } from './row-request';

export const TWELVE_HOUR_WARNING =
  'No hour in the file passes 12, and none has AM or PM. Check that these are not afternoon times.';

const ORDER_WORDS = { dmy: 'day first', mdy: 'month first', ymd: 'year first' };

/** What a file's times say about each other, gathered row by row. */
export class FileHabits {
  /** For each order, the first row whose date does not exist in it. */
  private readonly ruledOut = new Map<DateOrder, number>();
  private readonly hours = new Set<number>();
  private readonly clockLengths = new Set<number>();
  private readonly dateKinds = new Set<'year first' | 'other'>();

  constructor(private readonly given: FileReading) {}

  see({ number, cells }: SheetRow): void {
    for (const column of ['time', 'until'] as const) {
      const clock = cellOf(cells, this.given, column);
      // With a zero in front, nothing was dropped: 0905 is five past nine.
      if (/^\d{1,6}$/.test(clock)) this.clockLengths.add(/^0\d{3}$/.test(clock) ? 0 : clock.length);
    }
    for (const text of this.timesIn(cells).filter(Boolean)) {
      const { orders, plainHour } = habitsOf(text);
      if (plainHour !== undefined && !/\dT\d/.test(text)) this.hours.add(plainHour);
      if (/^\d{4}-/.test(text)) this.dateKinds.add('year first');
      if (orders.length === 0 || orders.length === DATE_ORDERS.length) continue;
      this.dateKinds.add('other');
      for (const order of DATE_ORDERS)
        if (!orders.includes(order) && !this.ruledOut.has(order)) this.ruledOut.set(order, number);
    }
  }

  conclude(): { reading: FileReading; notes: string[] } {
    const possible = DATE_ORDERS.filter((order) => !this.ruledOut.has(order));
    const shown = this.given.dateOrder === undefined && possible.length === 1 ? possible[0] : undefined;
    const lengths = [...this.clockLengths];
    const sixDigitClocks = lengths.some((length) => length > 4) && !lengths.includes(0);
    const mayBeTwelveHour = this.hours.size > 0 && [...this.hours].every((hour) => hour >= 1 && hour <= 12);
    const notes = [
      shown && `Dates are read ${ORDER_WORDS[shown]}, as row ${Math.max(...this.ruledOut.values())} shows.`,
      possible.length === 0 &&
        `The dates have no one order: compare rows ${this.ruledOut.get('dmy')} and ${this.ruledOut.get('mdy')}.`,
      this.dateKinds.size > 1 &&
        'The dates are written in two ways. A spreadsheet may have converted some, and swapped their day and month.',
      sixDigitClocks &&
        lengths.some((length) => length < 5) &&
        'Times of day have six digits, so one such as 1405 is read as 00:14:05.',
      mayBeTwelveHour && TWELVE_HOUR_WARNING,
    ];
    return {
      reading: { ...this.given, dateOrder: this.given.dateOrder ?? shown, sixDigitClocks, mayBeTwelveHour },
      notes: notes.filter((note) => typeof note === 'string'),
    };
  }

  /** A bad row says nothing about the others. It gets its error when it is looked up. */
  private timesIn(cells: string[]): string[] {
    try {
      return timesOf(cells, this.given);
    } catch (error) {
      if (error instanceof InvalidInput) return [];
      throw error;
    }
  }
}
