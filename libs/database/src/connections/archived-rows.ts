// An archived day is its files, less the rows withdrawn since, plus whatever has come to its new partition.
import type { EntityManager } from 'typeorm';
import { ARCHIVED_COLUMNS, connectionsAt, instant, sameConnection } from '#libs/archive';
import {
  type CompleteConnection,
  type ConnectionRecord,
  fingerprint,
  lastSeen,
  spanning,
  type TimeRange,
} from '#libs/domain';
import { connectionDays } from '../partitions';
import { type Columns, run } from '../sql/parameters';
import { type Ask, type AwayFile, filesAway, periodsAway, readAway } from '../storage/away';
import { engineTable } from '../storage/engine-table';
import { CONNECTION_COLUMNS, type ConnectionRow, ROW, toRecord } from './connection-table';

/** The columns of an archived table known as `c`, as `toRecord` takes them. */
export const ARCHIVED_ROW = Object.entries(ARCHIVED_COLUMNS)
  .map(([name, type]) => (type === 'timestamptz' ? `epoch_ms(c.${name})::DOUBLE AS ${name}` : `c.${name}`))
  .join(', ');

export const toComplete = (row: ConnectionRow): CompleteConnection => toRecord(row) as CompleteConnection;

/** The unique key of `connections`. */
export const rowKey = (row: ConnectionRecord): string =>
  `${row.ended} ${row.publicIp} ${row.publicPort} ${fingerprint(row)}`;

export interface Withdrawn {
  id: string;
  record: CompleteConnection;
}

export async function withdrawnIn(manager: EntityManager, { from, to }: TimeRange): Promise<Withdrawn[]> {
  const rows = await run<ConnectionRow & { id: string }>(
    manager,
    (p) =>
      `SELECT c.id, ${ROW} FROM withdrawn_connections c WHERE ended BETWEEN ${p.time(from)} AND ${p.time(to)}`,
  );
  return rows.map((row) => ({ id: row.id, record: toComplete(row) }));
}

/** A DuckDB query for the rows of a file that ended in a range and still stand. */
export function standingRows(file: string, { from, to }: TimeRange, withdrawn: readonly Withdrawn[]): string {
  const gone = engineTable(
    CONNECTION_COLUMNS,
    withdrawn.map(({ record }) => record),
  );
  return `SELECT * FROM (${connectionsAt(file)}) kept WHERE ended BETWEEN ${instant(from)} AND ${instant(to)}
    ${withdrawn.length > 0 ? `AND NOT EXISTS (SELECT 1 FROM ${gone} gone WHERE ${sameConnection('kept', 'gone')})` : ''}`;
}

/** `read` gets a query for the file's rows. Given `publicIps`, it must ask for no others. */
export async function readConnections<Row>(
  manager: EntityManager,
  file: AwayFile,
  { publicIps, ...range }: TimeRange & { publicIps?: readonly string[] },
  read: (rows: string, ask: Ask) => Promise<Row[]>,
): Promise<Row[]> {
  const ended = { from: Math.max(range.from, file.from), to: Math.min(range.to, file.to) };
  const rows = standingRows(file.path, ended, await withdrawnIn(manager, ended));
  return readAway(
    manager,
    file,
    (ask) => read(rows, ask),
    ({ from, to, firstIp, lastIp }) =>
      from <= ended.to &&
      to >= ended.from &&
      (publicIps?.some((ip) => ip >= firstIp && ip <= lastIp) ?? true),
  );
}

/** Each archived file that some of the wanted ranges of ends fall in, with those, earliest first. */
export async function* filesFor<Wanted>(
  manager: EntityManager,
  wanted: () => readonly Wanted[],
  endsOf: (each: Wanted) => TimeRange,
): AsyncGenerator<[AwayFile, Wanted[]]> {
  const within = (range: TimeRange): Wanted[] =>
    wanted().filter((each) => endsOf(each).from <= range.to && endsOf(each).to >= range.from);
  for (const away of await periodsAway(manager, 'connections', spanning(wanted().map(endsOf)))) {
    const ofDay = within(away.period);
    if (ofDay.length === 0) continue;
    for (const file of await filesAway(manager, away, spanning(ofDay.map(endsOf)))) {
      const ofFile = within(file);
      if (ofFile.length > 0) yield [file, ofFile];
    }
  }
}

const endOf = (row: ConnectionRecord): TimeRange => ({ from: lastSeen(row), to: lastSeen(row) });

const NEAR_KEY: Columns<CompleteConnection> = {
  ended: ['timestamptz', (row) => row.ended],
  public_ip: ['inet', (row) => row.publicIp],
  public_port: ['integer', (row) => row.publicPort],
};

/** Leaves out what the archive has already, which the unique index can no longer refuse. */
export async function withoutArchived(
  manager: EntityManager,
  rows: CompleteConnection[],
): Promise<CompleteConnection[]> {
  const archived = new Set<string>();
  for await (const [file, own] of filesFor(manager, () => rows, endOf)) {
    const wanted = engineTable(NEAR_KEY, own);
    const found = await readConnections(manager, file, spanning(own.map(endOf)), (stored, ask) =>
      ask<ConnectionRow>(
        `SELECT ${ARCHIVED_ROW} FROM (${stored}) c SEMI JOIN ${wanted} wanted USING (ended, public_ip, public_port)`,
      ),
    );
    for (const row of found) archived.add(rowKey(toRecord(row)));
  }
  return archived.size === 0 ? rows : rows.filter((row) => !archived.has(rowKey(row)));
}

/** Some ends of one private address. */
export interface PrivateProbe extends TimeRange {
  ip: string;
}

/** The archived rows of private addresses, at most `limit`. */
export async function archivedAtPrivate(
  manager: EntityManager,
  probes: readonly PrivateProbe[],
  limit = Infinity,
): Promise<ConnectionRecord[]> {
  let rows: ConnectionRow[] = [];
  for await (const [file, own] of filesFor(
    manager,
    () => (rows.length < limit ? probes : []),
    (probe) => probe,
  )) {
    const table = engineTable<PrivateProbe>(
      {
        ip: ['inet', (probe) => probe.ip],
        earliest: ['timestamptz', (probe) => probe.from],
        latest: ['timestamptz', (probe) => probe.to],
      },
      own,
    );
    const found = await readConnections(manager, file, spanning(own), (stored, ask) =>
      ask<ConnectionRow>(`SELECT ${ARCHIVED_ROW} FROM (${stored}) c
        SEMI JOIN ${table} probe ON c.private_ip = probe.ip AND c.ended BETWEEN probe.earliest AND probe.latest
        ${Number.isFinite(limit) ? `LIMIT ${limit - rows.length}` : ''}`),
    );
    rows = rows.concat(found);
  }
  return rows.map(toRecord);
}

/** Reading an address's rows means scanning the archived days that they are in. This many rows take a few seconds. */
const MOST_SCANNED = 50_000_000;

/** The days in a range whose rows a summary may read: those in PostgreSQL, and the latest archived ones. */
export async function daysWithinReach(manager: EntityManager, range: TimeRange): Promise<number[]> {
  const archived = await run<{ day: Date }>(
    manager,
    (p) => `SELECT day FROM (
        SELECT lower(during) AS day, sum(sum(rows)) OVER (ORDER BY lower(during) DESC) AS scanned
        FROM storage_periods JOIN archive_files USING (period) WHERE content = 'connections' AND during && ${p.range(range)} GROUP BY 1
      ) days WHERE scanned <= ${MOST_SCANNED}`,
  );
  return [...(await connectionDays(manager, range)), ...archived.map(({ day }) => Number(day))];
}
