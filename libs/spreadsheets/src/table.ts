import { text as textOf } from 'node:stream/consumers';
import { InvalidInput } from '#libs/domain';
import { delimitedRows, delimitedSheets } from './delimited';
import { asUtf8, checkEncoding, decode } from './encoding';
import { workbookSheets } from './excel/workbook';
import { candidatesIn, type ColumnNames, type Places, placesOf } from './headers';
import { badFile, firstRows, LARGEST_FILE, MEGABYTE, type Sheet, type SheetRow } from './sheet';

/** What the person who sends a file may say of it. */
export interface FileHints {
  /** Needed only where several sheets hold such a table. */
  sheet?: string;
  /** Of a text file that is not Unicode. */
  encoding?: string;
}

export interface TableShape<Key extends string> {
  columns: ColumnNames<Key>;
  required: readonly NoInfer<Key>[];
  mostRows: number;
}

/** Where the table is, for a file whose headers are not recognised. */
export interface Layout<Key extends string> {
  /** 0 if there is none. */
  headerRow: number;
  places: Places<Key>;
}

export interface TableRow<Key extends string> extends SheetRow {
  /** Empty where the cell is, or the file has no such column. */
  values: Record<Key, string>;
  /** Why the cells may not be under their headers. Such a row must not be used. */
  problem: string | null;
}

export interface Table<Key extends string> extends Layout<Key> {
  sheet: string | null;
  headers: string[];
  /** What was assumed or left out, in sentences for the sender. */
  notes: string[];
  /** Streams the rows below the header, from the top each time. It throws InvalidInput where the file breaks. */
  rows(): AsyncGenerator<TableRow<Key>>;
}

/** The header is among so many rows that are not blank. */
const HEAD_ROWS = 30;

const WORKBOOK = '504b0304';
const OTHER_KINDS = {
  d0cf11e0: 'is an old .xls workbook, or has a password: save it as CSV or .xlsx, without one',
  '25504446': 'is a PDF: send CSV or .xlsx',
  '1f8b': 'is compressed with gzip: unpack it first',
};

interface Head {
  sheet: Sheet;
  rows: SheetRow[];
}

async function sheetsOf(bytes: Buffer, hints: FileHints): Promise<{ sheets: Sheet[]; notes: string[] }> {
  if (bytes.length > LARGEST_FILE) throw badFile(`is larger than ${LARGEST_FILE / MEGABYTE} MB`);
  const start = bytes.toString('hex', 0, 4);
  for (const [mark, problem] of Object.entries(OTHER_KINDS))
    if (start.startsWith(mark)) throw badFile(problem);
  if (start !== WORKBOOK) {
    const { text, notes } = decode(bytes, hints.encoding);
    return { sheets: delimitedSheets(text), notes };
  }
  const all = await workbookSheets(bytes);
  const wanted = hints.sheet?.toLowerCase();
  const sheets = all.filter(({ name }) => wanted === undefined || name?.toLowerCase() === wanted);
  if (wanted !== undefined && sheets.length === 0)
    throw new InvalidInput('sheet', `must be one of ${all.map(({ name }) => name).join(', ')}`);
  return { sheets, notes: [] };
}

/** The top of each sheet that has anything on it. */
async function headsOf(sheets: Sheet[]): Promise<[Head, ...Head[]]> {
  const heads: Head[] = [];
  const faults: InvalidInput[] = [];
  for (const sheet of sheets) {
    const rows = await firstRows(sheet, HEAD_ROWS).catch((error: unknown) => {
      // Under the wrong separator, quotes may well seem broken. A rival must then split the rows.
      if (!(error instanceof InvalidInput) || sheet.name !== null) throw error;
      faults.push(error);
      return [];
    });
    if (rows.length > 0) heads.push({ sheet, rows });
  }
  const splits = ({ rows }: Head): boolean =>
    rows.filter(({ cells }) => cells.length > 1).length > rows.length / 2;
  if (faults[0] && heads[0]?.sheet !== sheets[0] && !heads.some(splits)) throw faults[0];
  const [first, ...rest] = heads;
  if (!first) throw badFile('is empty');
  return [first, ...rest];
}

interface Found<Key extends string> extends Layout<Key> {
  sheet: Sheet;
  headers: string[];
}

function findHeader<Key extends string>(heads: Head[], { columns, required }: TableShape<Key>): Found<Key> {
  const ranked = heads
    .flatMap(({ sheet, rows }) => rows.map((row) => ({ sheet, row, fits: candidatesIn(row, columns) })))
    .sort((a, b) => b.fits.size - a.fits.size);
  const whole = ranked.filter(({ fits }) => fits.size > 0 && required.every((key) => fits.has(key)));
  const [best] = whole;
  if (!best) {
    const lacking = required.filter((key) => !ranked[0]?.fits.has(key));
    const wanted = (lacking.length > 0 ? lacking : (Object.keys(columns) as Key[])).map(
      (key) => `${key} (${columns[key].slice(0, 4).join(', ')})`,
    );
    throw badFile(
      `needs a header row, among its first ${HEAD_ROWS}, with a column for ${wanted.join(' and ')}`,
    );
  }
  const names = new Set(whole.map(({ sheet }) => sheet.name));
  if (names.size > 1)
    throw new InvalidInput('sheet', `must say which to read, as several fit: ${[...names].join(', ')}`);
  const { sheet, row, fits } = best;
  return { sheet, headerRow: row.number, headers: row.cells, places: placesOf(row, fits) };
}

async function* rowsOf<Key extends string>(
  { sheet, headerRow, headers, places }: Found<Key>,
  { columns, mostRows }: TableShape<Key>,
): AsyncGenerator<TableRow<Key>> {
  const keys = Object.keys(columns) as Key[];
  const mayShift = sheet.name === null && headerRow > 0;
  let count = 0;
  for await (const { number, cells } of sheet.rows()) {
    // Reports repeat their header on every page.
    const repeats = cells.length === headers.length && cells.every((cell, at) => cell === headers[at]);
    if (number <= headerRow || repeats) continue;
    if (++count > mostRows) throw badFile(`has more than ${mostRows} rows: split it`);
    const values = {} as Record<Key, string>;
    for (const key of keys) values[key] = cells[places[key] ?? -1] ?? '';
    const problem =
      mayShift && cells.length > headers.length
        ? `The row has ${cells.length} cells and the header ${headers.length}. Put quotation marks round a cell that holds the separator.`
        : null;
    yield { number, cells, values, problem };
  }
}

/** Finds the table in a CSV or Excel file. Whatever is wrong with the file as a whole is an InvalidInput. */
export async function openTable<Key extends string>(
  bytes: Buffer,
  shape: TableShape<Key>,
  { layout, ...hints }: FileHints & { layout?: Layout<Key> } = {},
): Promise<Table<Key>> {
  const { sheets, notes } = await sheetsOf(bytes, hints);
  const heads = await headsOf(sheets);
  const [{ sheet, rows }] = heads;
  const found = layout
    ? { ...layout, sheet, headers: rows.find(({ number }) => number === layout.headerRow)?.cells ?? [] }
    : findHeader(heads, shape);
  const unread = heads.map((head) => head.sheet.name).filter((name) => name !== found.sheet.name);
  if (unread.length > 0) notes.push(`These sheets were not read: ${unread.join(', ')}.`);
  return { ...found, sheet: found.sheet.name, notes, rows: () => rowsOf(found, shape) };
}

/**
 * Like `openTable`, for text of any length, whose rows can be read once. `head` is the beginning of `chunks`, with
 * the header in it. Bytes that are not UTF-8, or the stated encoding, read as U+FFFD.
 */
export async function streamTable<Key extends string>(
  head: Buffer,
  chunks: AsyncIterable<Buffer>,
  shape: TableShape<Key>,
  { encoding }: Pick<FileHints, 'encoding'> = {},
): Promise<Table<Key>> {
  if (head.toString('hex', 0, 4) === WORKBOOK) {
    const parts: Buffer[] = [];
    let length = 0;
    for await (const chunk of chunks) {
      parts.push(chunk);
      if ((length += chunk.length) > LARGEST_FILE) break;
    }
    return openTable(Buffer.concat(parts), shape);
  }
  checkEncoding(encoding);
  const top = await textOf(asUtf8(head, [head], encoding));
  const sheets = delimitedSheets(
    top.slice(0, Math.max(top.lastIndexOf('\n'), top.lastIndexOf('\r')) + 1 || undefined),
  );
  const found = findHeader(await headsOf(sheets), shape);
  const separator = sheets.find((sheet) => sheet === found.sheet)?.separator ?? ',';
  const sheet = {
    name: null,
    rows: () => delimitedRows(asUtf8(head, chunks, encoding), separator, Infinity),
  };
  return { ...found, sheet: null, notes: [], rows: () => rowsOf({ ...found, sheet }, shape) };
}

/** The first rows as they stand, from which a person can choose a Layout. */
export async function previewRows(bytes: Buffer, hints: FileHints = {}): Promise<SheetRow[]> {
  const [{ rows }] = await headsOf((await sheetsOf(bytes, hints)).sheets);
  return rows;
}
