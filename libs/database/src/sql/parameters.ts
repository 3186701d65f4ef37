import { LRUCache } from 'lru-cache';
import type { EntityManager } from 'typeorm';
import { DAY, HOUR, MINUTE, SECOND, type TimeRange } from '#libs/domain';

/** A batch's times fall on few days, and writing the date is the slow part. */
const dates = new LRUCache<number, string>({
  max: 1000,
  memoMethod: (day) => new Date(day * DAY).toISOString().slice(0, -'00:00:00.000Z'.length),
});

const digits = (value: number, length: number): string => String(Math.floor(value)).padStart(length, '0');

/** An instant as PostgreSQL reads it. */
export function sqlTime(at: number | null): string | null {
  if (at === null) return null;
  if (!Number.isFinite(at)) return at > 0 ? 'infinity' : '-infinity';
  const day = Math.floor(Math.trunc(at) / DAY);
  const time = Math.trunc(at) - day * DAY;
  return `${dates.memo(day)}${digits(time / HOUR, 2)}:${digits((time % HOUR) / MINUTE, 2)}:${digits((time % MINUTE) / SECOND, 2)}.${digits(time % SECOND, 3)}Z`;
}

export const sqlRange = ({ from, to }: TimeRange): string => `[${sqlTime(from)},${sqlTime(to)}]`;

/** A `timestamptz` as epoch milliseconds. The driver gives a Date, or a number for infinity. */
export type Timestamp = Date | number;

export const numberOrNull = (value: Timestamp | string | null): number | null =>
  value === null ? null : Number(value);

export type Column<Row> = readonly [type: string, value: (row: Row) => unknown];
export type Columns<Row> = Readonly<Record<string, Column<Row>>>;

/** Collects the values of one statement. Each method returns the SQL that stands for them, so none is ever spliced in. */
export class Parameters {
  readonly values: unknown[] = [];

  add(value: unknown, type: string): string {
    return `$${this.values.push(value)}::${type}`;
  }

  time(at: number): string {
    return this.add(sqlTime(at), 'timestamptz');
  }

  range(range: TimeRange): string {
    return this.add(sqlRange(range), 'tstzrange');
  }

  /** Rows as a table for a FROM clause: one array parameter a column, however many rows. */
  table<Row>(alias: string, columns: Columns<Row>, rows: readonly Row[]): string {
    const arrays = Object.values(columns).map(([type, value]) => {
      const values = rows.map(value);
      return this.add(
        type === 'timestamptz' ? (values as (number | null)[]).map(sqlTime) : values,
        `${type}[]`,
      );
    });
    return `unnest(${arrays.join(', ')}) AS ${alias} (${Object.keys(columns).join(', ')})`;
  }
}

/** Runs the statement that `build` returns. For UPDATE and DELETE, TypeORM's result is not the rows: wrap them in WITH. */
export function run<Row = unknown>(
  manager: EntityManager,
  build: (parameters: Parameters) => string,
): Promise<Row[]> {
  const parameters = new Parameters();
  const sql = build(parameters);
  return manager.query<Row[]>(sql, parameters.values);
}

export async function insert<Row, Returned = unknown>(
  manager: EntityManager,
  table: string,
  columns: Columns<Row>,
  rows: readonly Row[],
  tail = '',
): Promise<Returned[]> {
  if (rows.length === 0) return [];
  return run<Returned>(
    manager,
    (p) =>
      `INSERT INTO ${table} (${Object.keys(columns).join(', ')}) SELECT * FROM ${p.table('new_row', columns, rows)} ${tail}`,
  );
}

/** Rows with an id replace the stored ones, and the others are added. Returns the ids of those. */
export async function replaceOrAdd<Row extends { id?: number }>(
  manager: EntityManager,
  table: string,
  columns: Columns<Row>,
  rows: readonly Row[],
): Promise<number[]> {
  const known = rows.filter(({ id }) => id !== undefined);
  const fresh = rows.filter(({ id }) => id === undefined);
  const settings = Object.keys(columns).map((name) => `${name} = given.${name}`);
  await run(
    manager,
    (p) => `UPDATE ${table} stored SET ${settings.join(', ')}
      FROM ${p.table<Row>('given', { ...columns, id: ['integer', ({ id }) => id] }, known)} WHERE stored.id = given.id`,
  );
  const added = await insert<Row, { id: number }>(manager, table, columns, fresh, 'RETURNING id');
  return added.map(({ id }) => id);
}
