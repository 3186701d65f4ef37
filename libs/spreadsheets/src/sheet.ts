import { InvalidInput } from '#libs/domain';

export const MEGABYTE = 1024 * 1024;
export const LARGEST_FILE = 32 * MEGABYTE;
export const LARGEST_UNPACKED = 256 * MEGABYTE;
export const MOST_COLUMNS = 256;
/** Characters in a row. */
export const LONGEST_ROW = MEGABYTE;
/** Excel's own limit. It bounds the time spent on blank rows. */
export const LAST_ROW = 1_048_576;

export interface SheetRow {
  /** As a spreadsheet program shows it: from 1, blank rows counted. */
  number: number;
  /** Trimmed text, without the empty cells at the end. */
  cells: string[];
}

/** A sheet of a workbook, or one way to split a text file. */
export interface Sheet {
  /** Null in a text file. */
  name: string | null;
  /** Rows that are not blank, from the top each time. */
  rows(): AsyncIterable<SheetRow>;
}

export const badFile = (problem: string): InvalidInput => new InvalidInput('file', problem);

export const tooWide = (row: number): InvalidInput =>
  badFile(`has more than ${MOST_COLUMNS} columns in row ${row}`);

export const tooLong = (row: number): InvalidInput =>
  badFile(`has more than ${LONGEST_ROW} characters in row ${row}`);

/** Marks of width and direction, which come along when text is copied from a page or a letter. */
const UNSEEN = /^[\u200b\u200e\u200f\u202a-\u202e\u2060]|[\u200b\u200e\u200f\u202a-\u202e\u2060]$/g;

/** Null for a blank row. */
export function sheetRow(
  number: number,
  raw: readonly (string | undefined)[],
  lastRow = LAST_ROW,
): SheetRow | null {
  if (number > lastRow) throw badFile(`has more than ${lastRow} rows, blank ones included`);
  const cells = Array.from(raw, (cell = '') => cell.trim().replace(UNSEEN, '').trim());
  cells.length = cells.findLastIndex(Boolean) + 1;
  if (cells.length > MOST_COLUMNS) throw tooWide(number);
  return cells.length === 0 ? null : { number, cells };
}

export async function firstRows(sheet: Sheet, count: number): Promise<SheetRow[]> {
  const rows: SheetRow[] = [];
  for await (const row of sheet.rows()) if (rows.push(row) === count) break;
  return rows;
}
