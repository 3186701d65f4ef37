import type { EntityManager } from 'typeorm';
import { type StoragePeriod, type PeriodKind, periodNamed, type Place, type TimeRange } from '#libs/domain';
import { partitionName } from '../partitions';
import { run, sqlTime } from '../sql/parameters';

/** What is noted of a period. Times are epoch milliseconds. */
export interface PeriodNotes {
  place: Place;
  volumeId: number | null;
  sealedAt: number | null;
  hotUntil: number | null;
  archivedAt: number | null;
  verifiedAt: number | null;
  problem: string | null;
  contextDigest: string | null;
  contextCheckedAt: number | null;
  expiredAt: number | null;
  keptFor: string | null;
  keptNetworks: string[] | null;
}

export interface StoredPeriod extends PeriodNotes {
  period: StoragePeriod;
  /** For one that is away, this means that records have come since. */
  hasPartition: boolean;
  hasWithdrawn: boolean;
}

const COLUMNS: Record<keyof PeriodNotes, [column: string, type: string]> = {
  place: ['place', 'text'],
  volumeId: ['volume_id', 'integer'],
  sealedAt: ['sealed_at', 'timestamptz'],
  hotUntil: ['hot_until', 'timestamptz'],
  archivedAt: ['archived_at', 'timestamptz'],
  verifiedAt: ['verified_at', 'timestamptz'],
  problem: ['problem', 'text'],
  contextDigest: ['context_digest', 'text'],
  contextCheckedAt: ['context_checked_at', 'timestamptz'],
  expiredAt: ['expired_at', 'timestamptz'],
  keptFor: ['kept_for', 'text'],
  keptNetworks: ['kept_networks', 'inet[]'],
};

export const partitionOf = ({ kind, from }: StoragePeriod): string => partitionName(kind, from);
/** Its table while it is detached. The partition's own name stays free for records that come meanwhile. */
export const detachedTableOf = (period: StoragePeriod): string => `detached_${partitionOf(period)}`;

/** The partitions of the table that `$1` names, as `period` and `oid`. */
const PARTITIONS = `SELECT coalesce(part[1] || '-' || part[2] || '-' || part[3], part[1]) AS period, inhrelid AS oid
  FROM pg_inherits, regexp_match(inhrelid::regclass::text, '_(\\d{4})(?:(\\d\\d)(\\d\\d))?$') AS part
  WHERE inhparent = $1::text::regclass AND part IS NOT NULL`;

/** The periods that hold anything, or only the one named; earliest first. */
export async function storedPeriods(
  manager: EntityManager,
  kind: PeriodKind,
  only: string | null = null,
): Promise<StoredPeriod[]> {
  const notes = Object.entries(COLUMNS).map(([name, [column, type]]) =>
    type === 'timestamptz'
      ? `(extract(epoch FROM ${column}) * 1000)::float8 AS "${name}"`
      : `${column} AS "${name}"`,
  );
  const rows = await manager.query<
    (Omit<StoredPeriod, 'period' | 'place'> & { period: string; place: Place | null })[]
  >(
    `SELECT period, ${notes.join(', ')}, oid IS NOT NULL AS "hasPartition", kind = 'connections' AND EXISTS (
        SELECT FROM withdrawn_connections WHERE ended BETWEEN lower(during) AND upper(during)) AS "hasWithdrawn"
      FROM (${PARTITIONS}) attached FULL JOIN (SELECT * FROM storage_periods WHERE kind = $1) noted USING (period)
      WHERE (oid IS NOT NULL OR place <> 'hot') AND coalesce(period = $2, true) ORDER BY period`,
    [kind, only],
  );
  return rows.map((row) => ({ ...row, period: periodNamed(row.period), place: row.place ?? 'hot' }));
}

export const storedPeriod = async (
  manager: EntityManager,
  { kind, name }: StoragePeriod,
): Promise<StoredPeriod | undefined> => (await storedPeriods(manager, kind, name))[0];

export async function notePeriod(
  manager: EntityManager,
  period: StoragePeriod,
  notes: Partial<PeriodNotes>,
): Promise<void> {
  await run(
    manager,
    (p) => `INSERT INTO storage_periods (period, kind, during)
      VALUES (${p.add(period.name, 'text')}, ${p.add(period.kind, 'text')}, ${p.range(period)}) ON CONFLICT DO NOTHING`,
  );
  await run(manager, (p) => {
    const changes = Object.entries(notes).map(([name, value]) => {
      const [column, type] = COLUMNS[name as keyof PeriodNotes];
      return `${column} = ${p.add(type === 'timestamptz' ? sqlTime(value as number | null) : value, type)}`;
    });
    return `UPDATE storage_periods SET ${changes.join(', ')} WHERE period = ${p.add(period.name, 'text')}`;
  });
}

/** The days in a range from which retention has deleted connections. */
export async function expiredDays(manager: EntityManager, range: TimeRange): Promise<string[]> {
  const rows = await run<{ period: string }>(
    manager,
    (p) => `SELECT period FROM storage_periods
      WHERE kind = 'connections' AND expired_at IS NOT NULL AND during && ${p.range(range)} ORDER BY period`,
  );
  return rows.map(({ period }) => period);
}

export interface PeriodSize {
  rows: number;
  /** In PostgreSQL, with indexes. */
  databaseBytes: number;
  archiveBytes: number;
}

/** Above this a year's sessions are estimated, not counted. */
const COUNTED_BYTES = 256 * 2 ** 20;

async function sessionsIn(manager: EntityManager, table: string): Promise<number> {
  const [size] = await manager.query<{ bytes: string; estimate: number }[]>(
    'SELECT pg_relation_size(oid) AS bytes, reltuples AS estimate FROM pg_class WHERE oid = to_regclass($1)',
    [table],
  );
  if (!size) return 0;
  if (Number(size.bytes) > COUNTED_BYTES && size.estimate > 0) return Math.round(size.estimate);
  const [counted] = await manager.query<{ count: string }[]>(`SELECT count(*) AS count FROM ${table}`);
  return Number(counted?.count);
}

/** In the order given. Connections are counted by their daily totals, so no day is read. */
export async function sizesOf(
  manager: EntityManager,
  periods: readonly StoragePeriod[],
): Promise<PeriodSize[]> {
  const tables = (period: StoragePeriod): string[] => [partitionOf(period), detachedTableOf(period)];
  const bytesOf = (table: string): string => `coalesce(pg_total_relation_size(to_regclass(${table})), 0)`;
  const rows = await run<PeriodSize>(manager, (p) => {
    const wanted = p.table<StoragePeriod>(
      'wanted',
      {
        period: ['text', ({ name }) => name],
        day: ['date', ({ kind, name }) => (kind === 'connections' ? name : null)],
        attached: ['text', partitionOf],
        detached: ['text', detachedTableOf],
      },
      periods,
    );
    const files = 'FROM archive_files f WHERE f.period = wanted.period';
    return `SELECT (${bytesOf('attached')} + ${bytesOf('detached')})::float8 AS "databaseBytes",
        (SELECT coalesce(sum(bytes), 0) ${files})::float8 AS "archiveBytes",
        coalesce((SELECT sum(complete) FROM connection_days d WHERE d.day = wanted.day),
          (SELECT sum(rows) ${files} AND content = 'sessions'), 0)::float8 AS rows
      FROM ${wanted}`;
  });
  for (const [index, period] of periods.entries()) {
    const size = rows[index];
    if (!size || period.kind !== 'sessions') continue;
    for (const table of tables(period)) size.rows += await sessionsIn(manager, table);
  }
  return rows;
}

/** What a day of raw accounting takes, as the mean of those given. It stays in PostgreSQL. */
export async function accountingBytesADay(
  manager: EntityManager,
  days: readonly StoragePeriod[],
): Promise<number> {
  const [row] = await manager.query<{ bytes: string | null }[]>(
    'SELECT avg(pg_total_relation_size(to_regclass(name))) AS bytes FROM unnest($1::text[]) AS name',
    [days.map(({ from }) => partitionName('accounting_records', from))],
  );
  return Number(row?.bytes);
}

export async function databaseBytes(manager: EntityManager): Promise<number> {
  const [row] = await manager.query<{ bytes: string }[]>(
    'SELECT pg_database_size(current_database()) AS bytes',
  );
  return Number(row?.bytes);
}
