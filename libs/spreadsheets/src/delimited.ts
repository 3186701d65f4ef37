import { pipeline, Readable } from 'node:stream';
import { setImmediate as nextTurn } from 'node:timers/promises';
import { CsvError, parse } from 'csv-parse';
import { badFile, LONGEST_ROW, type Sheet, sheetRow, type SheetRow, tooLong } from './sheet';

const SEPARATORS = [',', ';', '\t', '|'];
const CHUNK = 16 * 1024;
/** How exports keep Excel from dropping a leading zero. */
const AS_TEXT = /^="([^"]*)"$/;

async function* chunksOf(bytes: Buffer): AsyncGenerator<Buffer> {
  for (let at = 0; at < bytes.length; at += CHUNK) {
    yield bytes.subarray(at, at + CHUNK);
    await nextTurn();
  }
}

export interface DelimitedSheet extends Sheet {
  separator: string;
}

export async function* delimitedRows(
  utf8: AsyncIterable<Buffer>,
  delimiter: string,
  lastRow?: number,
): AsyncGenerator<SheetRow> {
  const parser = parse({
    delimiter,
    record_delimiter: ['\r\n', '\n', '\r'],
    relax_column_count: true,
    relax_quotes: true,
    trim: true,
    max_record_size: LONGEST_ROW,
    // A row of nothing but separators has no size by the parser's count. Its surplus stays one cell.
    ignore_last_delimiters: 16_385,
  });
  let number = 0;
  try {
    // A fault of the source destroys the parser with it, and so is thrown here.
    for await (const cells of pipeline(Readable.from(utf8), parser, () => undefined) as AsyncIterable<
      string[]
    >) {
      const unwrapped = cells.map((cell) => cell.replace(AS_TEXT, '$1'));
      const row = sheetRow(++number, unwrapped, lastRow);
      if (row) yield row;
    }
  } catch (error) {
    if (!(error instanceof CsvError)) throw error;
    const at = parser.info.records + 1;
    if (error.code === 'CSV_MAX_RECORD_SIZE') throw tooLong(at);
    throw badFile(`has a quotation mark in row ${at} that is not closed where its cell ends`);
  }
}

/** The text as each separator would split it, that which most of the first lines hold first. */
export function delimitedSheets(text: string): DelimitedSheet[] {
  const lines = text
    .slice(0, CHUNK)
    .replace(/"[^"]*"/g, '')
    .split(/[\r\n]+/);
  const linesWith = (separator: string): number => lines.filter((line) => line.includes(separator)).length;
  const utf8 = Buffer.from(text);
  return SEPARATORS.toSorted((a, b) => linesWith(b) - linesWith(a))
    .filter((separator, rank) => rank === 0 || text.includes(separator))
    .map((separator) => ({ name: null, separator, rows: () => delimitedRows(chunksOf(utf8), separator) }));
}
