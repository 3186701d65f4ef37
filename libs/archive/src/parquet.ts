import { open } from 'node:fs/promises';
import type { ArchiveFile } from './archive-file';
import { measureFile } from './checksums';
import { type Engine, literal } from './engine';

/** Column names with their PostgreSQL types. */
export type ColumnTypes = Readonly<Record<string, string>>;

const NATIVE = new Set([
  'timestamptz',
  'bigint',
  'integer',
  'smallint',
  'boolean',
  'int8',
  'int4',
  'int2',
  'bool',
]);

/** Addresses, ids, JSON and unbounded numbers are kept as PostgreSQL spells them. */
export const engineType = (type: string): string => (NATIVE.has(type) ? type.toUpperCase() : 'VARCHAR');

/** A file from PostgreSQL's COPY, as a table. */
export function csvAt(file: string, columns: ColumnTypes): string {
  const types = Object.entries(columns).map(([name, type]) => `${literal(name)}: '${engineType(type)}'`);
  return `read_csv(${literal(file)}, columns = {${types.join(', ')}}, header = false, auto_detect = false, delim = ',',
    quote = '"', escape = '"', new_line = '\\n', allow_quoted_nulls = false, hive_partitioning = false, buffer_size = 4000000)`;
}

export async function syncToDisk(fileOrDirectory: string): Promise<void> {
  const handle = await open(fileOrDirectory, 'r');
  await handle.sync().finally(() => handle.close());
}

export interface Writing {
  /** A query for the rows. */
  rows: string;
  /** Turns them into the file's columns, in its order. */
  stored(rows: string): string;
  /** Reads a file as readers will, into the columns of `rows`. */
  readBack(file: string): string;
  rowGroup: number;
  /** The column whose least value is noted as the earliest start. */
  start?: string;
}

export type Written = Pick<ArchiveFile, 'rows' | 'earliestStart' | 'bytes' | 'sha256' | 'blocks'>;

interface Tally {
  count: number;
  sum: string | null;
  earliest: number | null;
}

async function tally(
  engine: Engine,
  rows: string,
  { start = 'NULL::TIMESTAMPTZ' }: Writing,
  signal: AbortSignal,
): Promise<Tally> {
  const [found] = (await engine.all(
    `SELECT count(*)::DOUBLE AS count, sum(hash(*COLUMNS(*)))::VARCHAR AS sum, epoch_ms(min(${start}))::DOUBLE AS earliest FROM (${rows})`,
    signal,
  )) as unknown as [Tally];
  return found;
}

/** Writes a file, reads all of it back, and refuses it unless every value of every row is there. */
export async function writeParquet(
  engine: Engine,
  file: string,
  writing: Writing,
  signal: AbortSignal,
): Promise<Written> {
  await engine.all(
    `COPY (${writing.stored(writing.rows)}) TO ${literal(file)} (FORMAT parquet, PARQUET_VERSION v2, COMPRESSION zstd,
      ROW_GROUP_SIZE ${writing.rowGroup}, WRITE_BLOOM_FILTER false, USE_TMP_FILE false)`,
    signal,
  );
  await syncToDisk(file);
  const measured = await measureFile(engine, file);
  const given = await tally(engine, writing.rows, writing, signal);
  const read = await tally(engine, writing.readBack(file), writing, signal);
  if (given.count !== read.count || given.sum !== read.sum)
    throw new Error(`${file} did not read back as it was written (${read.count} rows of ${given.count})`);
  return { rows: read.count, earliestStart: read.earliest, ...measured };
}
