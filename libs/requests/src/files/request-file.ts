import { setImmediate as letOthersRun } from 'node:timers/promises';
import { InvalidInput } from '#libs/domain';
import { type FileHints, openTable, type SheetRow, type Table } from '#libs/spreadsheets';
import {
  isShadowserver,
  REQUEST_COLUMNS,
  type RequestColumn,
  type RequestPlaces,
  statedInHeadings,
} from './columns';
import { FileHabits } from './file-habits';
import type { FileReading } from './row-request';

export const MOST_REQUESTS = 100_000;
/** Characters in all cells. A small workbook can repeat one long text in every row. */
export const MOST_CHARACTERS = 64_000_000;
const BATCH = 500;

const SHAPE = { columns: REQUEST_COLUMNS, required: ['ip'], mostRows: MOST_REQUESTS } as const;

/** What the person who sends the file says of it. */
export interface RequestFileOptions
  extends FileHints, Pick<FileReading, 'timeZone' | 'dateOrder' | 'toleranceSeconds' | 'reference'> {
  /** In place of the columns that are recognised. */
  columns?: RequestPlaces;
  /** With `columns`. 0 if there is none. */
  headerRow?: number;
}

export interface RequestRow extends SheetRow {
  problem: string | null;
}

export interface RequestFile {
  sheet: string | null;
  headerRow: number;
  /** One for each column of the widest row; empty where the file has none. */
  headers: string[];
  rows: number;
  reading: FileReading;
  /** What was assumed, and what to check. */
  notes: string[];
}

async function tableIn(bytes: Buffer, options: RequestFileOptions): Promise<Table<RequestColumn>> {
  const { columns: places, headerRow, sheet, encoding } = options;
  if (!places && headerRow !== undefined) throw new InvalidInput('headerRow', 'needs columns too');
  const recognised = openTable(bytes, SHAPE, { sheet, encoding });
  if (!places) return recognised;
  // Recognised headers also tell the sheet and the separator, which a correction of the columns must not change.
  const table = await recognised.catch((error: unknown) => {
    if (error instanceof InvalidInput && error.field === 'file') return null;
    throw error;
  });
  if (table && (headerRow ?? table.headerRow) === table.headerRow) return { ...table, places };
  if (headerRow === undefined)
    throw new InvalidInput(
      'headerRow',
      'is required, as no headers are recognised: its number, or 0 for none',
    );
  return openTable(bytes, SHAPE, {
    sheet: table?.sheet ?? sheet,
    encoding,
    layout: { headerRow, places },
  });
}

/** What the headers say of the times below them. */
function statedIn(
  { headers, places }: Table<RequestColumn>,
  { timeZone }: RequestFileOptions,
): Pick<FileReading, 'statedZone' | 'dateOrder'> & { notes: (string | false)[] } {
  const headings = [places.time, places.date, places.until, places.untilDate].map(
    (place) => headers[place ?? -1] ?? '',
  );
  const { zone, dateOrder } = statedInHeadings(headings);
  const shadowserver = isShadowserver(headers);
  const isUtc = shadowserver === 'yes' || (shadowserver === 'perhaps' && timeZone === undefined);
  return {
    statedZone: zone ?? (isUtc ? 'UTC' : undefined),
    dateOrder,
    notes: [
      zone !== undefined && `Times that name no zone are read in ${zone}, as the header says.`,
      isUtc && "These are Shadowserver's columns, whose times are in UTC.",
      shadowserver === 'perhaps' &&
        !isUtc &&
        `Times are read in ${timeZone}. If this is a report of Shadowserver's, they are in UTC.`,
      isUtc &&
        headers[places.port ?? -1] === 'port' &&
        'In a report of a scan, port is a service that was found open, and not a source port.',
      places.port === undefined &&
        'No column is read as the source port. It may be written after the address.',
    ],
  };
}

/** Hands every row to `take`, in order. How they are to be read is known only after the last. */
export async function readRequestFile(
  bytes: Buffer,
  options: RequestFileOptions,
  take: (rows: RequestRow[]) => unknown,
): Promise<RequestFile> {
  const table = await tableIn(bytes, options);
  const { places, sheet, headerRow } = table;
  const field = options.columns ? 'columns' : 'file';
  if (places.ip === undefined) throw new InvalidInput(field, 'needs a column for ip');
  if (places.time === undefined && places.date === undefined)
    throw new InvalidInput(field, 'needs a column for time (Timestamp, Time, Date, From time)');
  const stated = statedIn(table, options);
  const habits = new FileHabits({
    places,
    statedZone: stated.statedZone,
    timeZone: options.timeZone,
    dateOrder: options.dateOrder ?? stated.dateOrder,
    toleranceSeconds: options.toleranceSeconds,
    reference: options.reference,
  });

  let [rows, characters, width] = [0, 0, table.headers.length];
  let batch: RequestRow[] = [];
  for await (const { number, cells, problem } of table.rows()) {
    for (const { length } of cells) characters += length;
    if (characters > MOST_CHARACTERS)
      throw new InvalidInput('file', `has more than ${MOST_CHARACTERS} characters in its cells: split it`);
    rows++;
    width = Math.max(width, cells.length);
    if (problem === null) habits.see({ number, cells });
    if (batch.push({ number, cells, problem }) < BATCH) continue;
    await take(batch);
    batch = [];
    await letOthersRun();
  }
  if (rows === 0) throw new InvalidInput('file', 'has no rows below its header');
  await take(batch);

  const { reading, notes } = habits.conclude();
  return {
    sheet,
    headerRow,
    headers: Array.from({ length: width }, (_, at) => table.headers[at] ?? ''),
    rows,
    reading,
    notes: [...table.notes, ...stated.notes.filter((note) => note !== false), ...notes],
  };
}
