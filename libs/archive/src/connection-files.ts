// The columns and order of a connections file. Users keep these files for years: add to the format, never change it.
import { randomBytes } from 'node:crypto';
import { MINUTE, STAND_IN } from '#libs/domain';
import { parquetAt } from './engine';
import type { ColumnTypes, Writing } from './parquet';

/** As in PostgreSQL, but for the fingerprint: it is worked out from the rest, and would add a quarter to the size. */
export const ARCHIVED_COLUMNS: ColumnTypes = {
  started: 'timestamptz',
  ended: 'timestamptz',
  public_ip: 'inet',
  public_port: 'integer',
  private_ip: 'inet',
  private_port: 'integer',
  destination_ip: 'inet',
  destination_port: 'integer',
  protocol: 'smallint',
  bytes: 'bigint',
  device_id: 'integer',
  kind: 'text',
  flags: 'smallint',
  cid: 'text',
};

/** Files are cut at multiples of this, and sorted by it first. */
export const FILE_SLICE = 10 * MINUTE;

export const connectionsAt = (file: string): string =>
  `SELECT * EXCLUDE (cid_text) REPLACE (coalesce(cid::VARCHAR, cid_text) AS cid) FROM ${parquetAt(file)}`;

// An id that is a plain number takes a fraction of the room as one.
const NUMBER = `CASE WHEN try_cast(cid AS BIGINT)::VARCHAR = cid THEN try_cast(cid AS BIGINT) END`;

/** A look-up then reads one row group of each slice. Within an address, starts and ids rise in small steps. */
export const connectionWriting = (rows: string): Writing => ({
  rows,
  stored: (
    source,
  ) => `SELECT * EXCLUDE (cid, number), number AS cid, CASE WHEN number IS NULL THEN cid END AS cid_text
    FROM (SELECT *, ${NUMBER} AS number FROM (${source}))
    ORDER BY epoch_ms(ended) // ${FILE_SLICE}, public_ip, started, number`,
  readBack: connectionsAt,
  rowGroup: 122_880,
  start: 'started',
});

const IDENTITY = Object.keys(ARCHIVED_COLUMNS).filter((name) => name !== 'bytes' && name !== 'flags');

/** That two rows are one connection, as the unique index in PostgreSQL has it. */
export const sameConnection = (a: string, b: string): string =>
  IDENTITY.map((name) => `${a}.${name} IS NOT DISTINCT FROM ${b}.${name}`).join(' AND ');

export const withoutDestinations = (rows: string): string =>
  `SELECT * REPLACE (NULL::VARCHAR AS destination_ip, NULL::INTEGER AS destination_port) FROM (${rows})`;

/** Rows with no id may have differed only in their destinations. All but one of each such set get a stand-in id. */
export function toldApart(rows: string): string {
  const place = `row_number() OVER (PARTITION BY ${IDENTITY.join(', ')} ORDER BY bytes, flags)`;
  // The same row may be written again beside later ones, whose places must not repeat its own.
  const prefix = STAND_IN + randomBytes(3).toString('hex');
  return `SELECT * FROM (${rows}) WHERE cid IS NOT NULL
    UNION ALL SELECT * REPLACE ('${prefix}' || nullif(${place}, 1) AS cid) FROM (${rows}) WHERE cid IS NULL`;
}
