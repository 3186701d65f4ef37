// Sessions of years that an admin has detached or archived. Their address intervals stay in PostgreSQL.
import type { EntityManager } from 'typeorm';
import { literal, parquetAt } from '#libs/archive';
import { DAY, type ReceivedAccounting, type TimeRange } from '#libs/domain';
import { type Columns, insert, run } from '../sql/parameters';
import { type AwayPeriod, filesAway, periodsAway, readAway } from '../storage/away';
import type { SessionRow } from './session-table';
import { type Dialect, lineConditionsIn, type SubscriberFilter } from './subscriber-filter';

type FileRow = Omit<SessionRow, 'details' | 'addresses'> & Record<'details' | 'addresses', string>;

/** `selection` is what follows WHERE in DuckDB. */
export async function archivedSessions(
  manager: EntityManager,
  year: AwayPeriod,
  selection: string,
): Promise<SessionRow[]> {
  const rows: FileRow[][] = [];
  for (const file of await filesAway(manager, year)) {
    rows.push(
      await readAway(manager, file, (ask) =>
        ask<FileRow>(`SELECT * FROM ${parquetAt(file.path)} WHERE ${selection}`),
      ),
    );
  }
  return rows.flat().map((row) => ({
    ...row,
    details: JSON.parse(row.details) as SessionRow['details'],
    addresses: JSON.parse(row.addresses) as SessionRow['addresses'],
  }));
}

export const hasRefIn = (refs: readonly string[]): string =>
  refs.length === 0 ? 'false' : `ref IN (${refs.map(literal).join(', ')})`;

/** Sessions that address intervals name and the table lacks. */
export async function sessionsAway(manager: EntityManager, refs: readonly string[]): Promise<SessionRow[]> {
  if (refs.length === 0) return [];
  const [held] = await run<{ until: Date }>(
    manager,
    (p) =>
      `SELECT min(upper(during)) AS until FROM address_intervals WHERE session_ref = ANY(${p.add(refs, 'uuid[]')})`,
  );
  let rows: SessionRow[] = [];
  for (const year of await periodsAway(manager, 'sessions', { from: Number(held?.until), to: Infinity })) {
    if (rows.length < refs.length) rows = rows.concat(await archivedSessions(manager, year, hasRefIn(refs)));
  }
  return rows;
}

const DUCKDB: Dialect = {
  detail: (name) => `json_extract_string(details, '$.${name}')`,
  captured: (text, pattern) => `nullif(regexp_extract(${text}, '${pattern}', 1), '')`,
  value: literal,
};

/** Empty if the filter asks for no MAC address or mobile identity. */
export const archivedLine = (filter: SubscriberFilter): string =>
  lineConditionsIn(DUCKDB, filter).join(' AND ');

/** By how much a connection may outlast the session that began it, and still be found by that session's line. */
const OUTLASTS = 31 * DAY;

export async function withArchivedLine<Filter extends SubscriberFilter & TimeRange>(
  manager: EntityManager,
  filter: Filter,
): Promise<Filter> {
  const line = archivedLine(filter);
  if (line === '') return filter;
  let archivedRefs: string[] = [];
  for (const year of await periodsAway(manager, 'sessions', { from: filter.from - OUTLASTS, to: Infinity })) {
    const sessions = await archivedSessions(manager, year, line);
    archivedRefs = archivedRefs.concat(sessions.map(({ ref }) => ref));
  }
  return { ...filter, archivedRefs };
}

const WAITING_COLUMNS: Columns<ReceivedAccounting> = {
  at: ['timestamptz', (record) => record.at],
  record: ['json', (record) => JSON.stringify(record)],
};

/**
 * Folding a record needs its sessions in the table. One from before the end of a year that is away therefore
 * waits until maintenance has brought the year back. Returns the others.
 */
export async function setWaiting(
  manager: EntityManager,
  records: readonly ReceivedAccounting[],
): Promise<readonly ReceivedAccounting[]> {
  await manager.query('LOCK TABLE ONLY sessions IN ROW EXCLUSIVE MODE');
  const latest = (await periodsAway(manager, 'sessions')).at(-1)?.period;
  if (!latest) return records;
  await insert(
    manager,
    'waiting_accounting',
    WAITING_COLUMNS,
    records.filter(({ at }) => at <= latest.to),
  );
  return records.filter(({ at }) => at > latest.to);
}

/** The times of the records that wait. With none, it is empty: from infinity to minus infinity. */
export async function accountingWaiting(manager: EntityManager): Promise<TimeRange> {
  const [row] = await manager.query<{ from: Date | null; to: Date | null }[]>(
    'SELECT min(at) AS "from", max(at) AS "to" FROM waiting_accounting',
  );
  return { from: Number(row?.from ?? Infinity), to: Number(row?.to ?? -Infinity) };
}

/**
 * Hands over waiting records that are later than every year which is away: others would only be set waiting again.
 * A kill in between repeats some, which changes nothing.
 */
export async function releaseWaiting(
  manager: EntityManager,
  write: (records: ReceivedAccounting[]) => Promise<void>,
): Promise<number> {
  const after = (await periodsAway(manager, 'sessions')).at(-1)?.period.to ?? -Infinity;
  for (let released = 0; ;) {
    const rows = await run<{ id: string; record: ReceivedAccounting }>(
      manager,
      (p) => `SELECT id, record FROM waiting_accounting WHERE at > ${p.time(after)} ORDER BY at LIMIT 1000`,
    );
    if (rows.length === 0) return released;
    await write(rows.map(({ record }) => record));
    await manager.query('DELETE FROM waiting_accounting WHERE id = ANY($1)', [rows.map(({ id }) => id)]);
    released += rows.length;
  }
}
