// A day's rows on their way to the archive and back.
// Every copy of a row has been counted in the roll-ups once, so one that proves to be a repeat is taken out of them.
import { Readable } from 'node:stream';
import type { EntityManager } from 'typeorm';
import { ARCHIVED_COLUMNS, FILE_SLICE } from '#libs/archive';
import { codeOf, type CompleteConnection, iso, type StoragePeriod, type TimeRange } from '#libs/domain';
import { insert, run, type Timestamp } from '../sql/parameters';
import { columnsOf, copyIn } from '../storage/copy';
import { hasRows } from '../storage/moves';
import { partitionOf } from '../storage/periods';
import { withdrawnIn } from './archived-rows';
import { binaryCopy } from './binary-copy';
import {
  CONNECTION_COLUMNS,
  type ConnectionRow,
  PUBLIC_SLICE,
  ROW,
  sliceOf,
  toRecord,
} from './connection-table';
import { rollUp } from './daily-totals';

export const UNIQUE_VIOLATION = '23505';
const COLUMN_NAMES = Object.keys(CONNECTION_COLUMNS).join(', ');

export async function copyRows(
  manager: EntityManager,
  table: string,
  rows: CompleteConnection[],
): Promise<void> {
  await copyIn(
    manager,
    `COPY ${table} (${COLUMN_NAMES}) FROM STDIN (FORMAT binary)`,
    Readable.from([binaryCopy(rows)]),
  );
}

/** For a restore, outside a transaction. Rows that differed only in a destination that was left out become one. */
export async function loadRows(
  manager: EntityManager,
  table: string,
  rows: CompleteConnection[],
): Promise<void> {
  try {
    await copyRows(manager, table, rows);
  } catch (error) {
    if (codeOf(error) !== UNIQUE_VIOLATION) throw error;
    await insert(manager, table, CONNECTION_COLUMNS, rows, 'ON CONFLICT DO NOTHING');
  }
}

/** That row `c` has the unique key of another, in the words of the index. */
const sameKey = (other: string): string =>
  `${sliceOf(PUBLIC_SLICE, 'c.ended')} = ${sliceOf(PUBLIC_SLICE, `${other}.ended`)} AND c.ended = ${other}.ended
    AND c.public_ip = ${other}.public_ip AND c.public_port = ${other}.public_port AND c.fingerprint = ${other}.fingerprint`;

const deleting = async (
  manager: EntityManager,
  table: string,
  rows: readonly CompleteConnection[],
): Promise<ConnectionRow[]> =>
  run<ConnectionRow>(
    manager,
    (p) => `WITH gone AS (DELETE FROM ${table} c USING ${p.table('named', CONNECTION_COLUMNS, rows)}
      WHERE ${sameKey('named')} RETURNING ${ROW}) SELECT * FROM gone`,
  );

/** Repeats of archived rows, which were stored while the archive could not be read. */
export function deleteRepeats(
  manager: EntityManager,
  day: StoragePeriod,
  rows: CompleteConnection[],
): Promise<void> {
  return manager.transaction(async (inside) =>
    rollUp(inside, [], (await deleting(inside, partitionOf(day), rows)).map(toRecord)),
  );
}

export async function forgetWithdrawn(manager: EntityManager, ids: readonly string[]): Promise<void> {
  await manager.query('DELETE FROM withdrawn_connections WHERE id = ANY($1)', [ids]);
}

/** In a move: brings a day that was away up to date with what was withdrawn from it, and what came for it. */
export async function catchUp(manager: EntityManager, table: string, day: StoragePeriod): Promise<void> {
  const withdrawn = await withdrawnIn(manager, day);
  await deleting(
    manager,
    table,
    withdrawn.map(({ record }) => record),
  );
  await forgetWithdrawn(
    manager,
    withdrawn.map(({ id }) => id),
  );
  const partition = partitionOf(day);
  if (!(await hasRows(manager, partition))) return;
  const repeats = await manager.query<ConnectionRow[]>(
    `SELECT late.* FROM ${partition} late, LATERAL (SELECT FROM ${table} c WHERE ${sameKey('late')} LIMIT 1) found`,
  );
  await manager.query(`INSERT INTO ${table} SELECT * FROM ${partition} ON CONFLICT DO NOTHING`);
  await rollUp(manager, [], repeats.map(toRecord));
}

export interface SliceCount {
  from: number;
  rows: number;
}

/** The rows of a day's partition by slice, earliest first. */
export async function countSlices(manager: EntityManager, day: StoragePeriod): Promise<SliceCount[]> {
  const columns = Object.keys(await columnsOf(manager, `SELECT * FROM ${partitionOf(day)}`));
  const unknown = columns.filter((name) => name !== 'fingerprint' && !(name in ARCHIVED_COLUMNS));
  if (unknown.length > 0) throw new Error(`The archive has no place for the column ${unknown.join(', ')}`);
  const rows = await manager.query<{ slice: Timestamp; rows: string }[]>(
    `SELECT ${sliceOf(FILE_SLICE, 'ended')} AS slice, count(*) AS rows FROM ${partitionOf(day)} GROUP BY 1 ORDER BY 1`,
  );
  return rows.map(({ slice, rows }) => ({ from: Number(slice), rows: Number(rows) }));
}

/** A query for the partition's rows that ended in some whole slices, in the archive's columns. */
export const rowsEnded = (day: StoragePeriod, { from, to }: TimeRange): string =>
  `SELECT ${Object.keys(ARCHIVED_COLUMNS).join(', ')} FROM ${partitionOf(day)}
    WHERE ${sliceOf(FILE_SLICE, 'ended')} BETWEEN '${iso(from)}' AND '${iso(to)}'`;
