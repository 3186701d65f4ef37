// The layout shared by connections, long_connections and connection_halves. Every query on those tables
// is in this folder, so that another store could stand behind them.
import {
  type CompleteConnection,
  type ConnectionRecord,
  fingerprint,
  HOUR,
  kindLetter,
  MINUTE,
} from '#libs/domain';
import { type Columns, numberOrNull, type Timestamp } from '../sql/parameters';

/** Longer connections are also in long_connections. Stored data depends on this, so it can never shrink. */
export const SPAN = HOUR;

export const isLong = (row: CompleteConnection): boolean => row.ended - row.started > SPAN;

/** The slices of time that lead the two indexes. */
export const PUBLIC_SLICE = 10 * MINUTE;
export const PRIVATE_SLICE = MINUTE;

export const interval = (length: number): string => `interval '${length / MINUTE} minutes'`;

export const sliceOf = (length: number, time: string): string =>
  `date_bin(${interval(length)}, ${time}, timestamptz '2000-01-01 00:00+00')`;

/** That row `c` ended in a slice: once for the index, and once so that other partitions are skipped. */
export const endedIn = (length: number, slice: string): string =>
  `${sliceOf(length, 'c.ended')} = ${slice} AND c.ended >= ${slice} AND c.ended < ${slice} + ${interval(length)}`;

/**
 * That half `c` may have lasted until a moment. It spares reading opens that rule of evidence 7 plainly ends:
 * a session surely held their address, and all that may have are over. The rest is for the domain to judge.
 */
export const halfMayReach = (
  moment: string,
): string => `CASE WHEN c.ended IS NOT NULL THEN c.ended >= ${moment} ELSE (
  SELECT bool_or(c.seen BETWEEN i.shown AND i.confirmed) AND max(upper(i.during)) < ${moment} - interval '1 second'
  FROM address_intervals i
  WHERE i.network >>= c.private_ip AND i.during && tstzrange(c.seen - interval '1 minute', c.seen + interval '1 minute')
    AND realm_at(i.device_id, c.seen) = realm_at(c.device_id, c.seen)
    AND NOT EXISTS (
      SELECT FROM clock_corrections k WHERE k.device_id IN (c.device_id, i.device_id)
        AND c.seen >= k.since - abs(k.offset_seconds) * interval '1 second'
        AND c.seen <= coalesce(k.until, 'infinity') + abs(k.offset_seconds) * interval '1 second'
    )
) IS NOT TRUE END`;

/** In the table's order, which binary COPY relies on. */
export const CONNECTION_COLUMNS: Columns<ConnectionRecord> = {
  started: ['timestamptz', (row) => row.started],
  ended: ['timestamptz', (row) => row.ended],
  bytes: ['bigint', (row) => row.bytes],
  fingerprint: ['integer', fingerprint],
  device_id: ['integer', (row) => row.deviceId],
  private_port: ['integer', (row) => row.privatePort],
  public_port: ['integer', (row) => row.publicPort],
  destination_port: ['integer', (row) => row.destinationPort],
  protocol: ['smallint', (row) => row.protocol],
  flags: ['smallint', (row) => row.flags],
  kind: ['"char"', kindLetter],
  private_ip: ['inet', (row) => row.privateIp],
  public_ip: ['inet', (row) => row.publicIp],
  destination_ip: ['inet', (row) => row.destinationIp],
  cid: ['text', (row) => row.id],
};

/** The columns of a table known as `c`. */
export const ROW = Object.keys(CONNECTION_COLUMNS)
  .map((name) => `c.${name}`)
  .join(', ');

export interface ConnectionRow {
  started: Timestamp | null;
  ended: Timestamp | null;
  bytes: string | null;
  device_id: number;
  private_port: number;
  public_port: number | null;
  destination_port: number | null;
  protocol: number;
  flags: number;
  kind: string;
  private_ip: string;
  public_ip: string | null;
  destination_ip: string | null;
  cid: string | null;
}

export const toRecord = (row: ConnectionRow): ConnectionRecord => ({
  deviceId: row.device_id,
  kind: row.kind === 'c' ? 'connection' : 'translation',
  protocol: row.protocol,
  id: row.cid,
  privateIp: row.private_ip,
  privatePort: row.private_port,
  publicIp: row.public_ip,
  publicPort: row.public_port,
  destinationIp: row.destination_ip,
  destinationPort: row.destination_port,
  started: numberOrNull(row.started),
  ended: numberOrNull(row.ended),
  bytes: numberOrNull(row.bytes),
  flags: row.flags,
});
