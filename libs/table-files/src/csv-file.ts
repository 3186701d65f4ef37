import type { Writable } from 'node:stream';
import { finished } from 'node:stream/promises';
import { promisify } from 'node:util';
import { stringify } from 'csv-stringify/sync';
import type { Cell, Layout, TableFile } from './table';
import { ZoneClock } from './zone-clock';

/** Without it Excel reads UTF-8 in the machine's code page. */
const BYTE_ORDER_MARK = '\ufeff';
const MONTH = '(?:jan|feb|mar|apr|may|jun|jul|aug|sep|oct|nov|dec)[a-z]{0,6}';

/** What a spreadsheet would run, or take for something other than text. */
const GUESSED_AT = new RegExp(
  [
    // A formula; or our own mark, so that removing one mark always gives the value back.
    /^[\s=+\-@＝＋－＠']/.source,
    // A number, but for a short whole one, which is shown as it is written.
    /^(?!(?:0|[1-9]\d{0,10})$)[($€£]?\.?\d[\d,]*(?:\.\d*)?(?:e[+-]?\d+)?[%)]?\s*$/.source,
    // A date or a time of day.
    /^\d{1,4}(?:[-/:.]\d{1,4}){1,2}(?:[ T][\d:.]+)?$/.source,
    `^(?:\\d{1,2}[-/ ]?${MONTH}(?:[-/ ]?\\d{1,4})?|${MONTH}[-/ ]?\\d{1,4})$`,
    /^(?:true|false)$/.source,
  ].join('|'),
  'i',
);

/** Quotes do not stop a spreadsheet from guessing. A leading apostrophe does. */
export const asCsvText = (text: string): string => (GUESSED_AT.test(text) ? `'${text}` : text);

/** RFC 4180, with the API's field names in the first line. A time carries its offset, unless its column has a format. */
export class CsvFile implements TableFile {
  private readonly clock: ZoneClock;
  private readonly write: (text: string) => Promise<void>;
  private readonly closed: Promise<void>;
  private readonly dateFormats: (string | undefined)[];
  private header: string;

  constructor(
    private readonly output: Writable,
    { columns, timeZone }: Layout,
  ) {
    this.clock = new ZoneClock(timeZone);
    this.dateFormats = columns.map(({ dateFormat }) => dateFormat);
    this.write = promisify<string, void>(output.write.bind(output));
    this.closed = finished(output);
    // The next call reports it.
    this.closed.catch(() => undefined);
    this.header = BYTE_ORDER_MARK + this.lines([columns.map(({ name }) => name)]);
  }

  async add(rows: Cell[][]): Promise<void> {
    const text = this.header + this.lines(rows);
    this.header = '';
    if (this.output.errored) throw this.output.errored;
    await this.write(text);
  }

  async finish(): Promise<void> {
    this.output.end(this.header);
    await this.closed;
  }

  private lines(rows: Cell[][]): string {
    return stringify(rows, {
      record_delimiter: 'windows',
      // Other separators too, for a spreadsheet that is set to split at them.
      quoted_match: /[\r\n\t;]/,
      // A row of one empty value would otherwise be an empty line, which readers skip.
      quoted_empty: rows[0]?.length === 1 || undefined,
      cast: {
        string: asCsvText,
        boolean: String,
        date: (date, { column }) => this.clock.text(date.getTime(), this.dateFormats[Number(column)]),
      },
    });
  }
}
