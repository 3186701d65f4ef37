import { createReadStream, createWriteStream } from 'node:fs';
import type { Readable } from 'node:stream';
import { pipeline } from 'node:stream/promises';
import type { PoolClient } from 'pg';
import { from as copyFrom, to as copyTo } from 'pg-copy-streams';
import type { EntityManager } from 'typeorm';
import type { ColumnTypes } from '#libs/archive';

const clientOf = async (manager: EntityManager): Promise<PoolClient> =>
  (await manager.queryRunner?.connect()) as PoolClient;

/** `target` is what follows COPY. */
export async function copyIn(manager: EntityManager, target: string, source: Readable): Promise<number> {
  const copying = (await clientOf(manager)).query(copyFrom(target));
  await pipeline(source, copying);
  return copying.rowCount;
}

export const copyFromCsv = (
  manager: EntityManager,
  table: string,
  columns: string[],
  file: string,
): Promise<number> =>
  copyIn(manager, `COPY ${table} (${columns.join(', ')}) FROM STDIN (FORMAT csv)`, createReadStream(file));

/** Returns how many rows PostgreSQL says that it sent. */
export async function copyToCsv(manager: EntityManager, query: string, file: string): Promise<number> {
  const copying = (await clientOf(manager)).query(copyTo(`COPY (${query}) TO STDOUT (FORMAT csv)`));
  const output = createWriteStream(file, { mode: 0o600, highWaterMark: 2 ** 20 });
  await new Promise<void>((resolve, reject) => {
    copying.on('error', (error) => output.destroy(error));
    // If the disk is full, the rest is read and thrown away: the connection can do nothing else until COPY ends.
    output.on('error', (error) => {
      copying.unpipe(output).resume();
      reject(error);
    });
    copying.pipe(output).on('close', resolve);
  });
  // The count comes just after the data, and before the answer to any later query.
  await manager.query('SELECT');
  return copying.rowCount;
}

/** The columns that a query gives. */
export async function columnsOf(manager: EntityManager, query: string): Promise<ColumnTypes> {
  const { fields } = await (await clientOf(manager)).query(`SELECT * FROM (${query}) described LIMIT 0`);
  const types = await manager.query<{ id: number; name: string }[]>(
    'SELECT oid::integer AS id, typname AS name FROM pg_type WHERE oid = ANY($1)',
    [fields.map(({ dataTypeID }) => dataTypeID)],
  );
  return Object.fromEntries(
    fields.map(({ name, dataTypeID }) => [name, types.find(({ id }) => id === dataTypeID)?.name ?? 'text']),
  );
}
