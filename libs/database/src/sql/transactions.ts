import type { DataSource, EntityManager } from 'typeorm';
import { abortable } from './abortable';

/** First keys of our advisory locks: "HB" and a number. */
const LOCKS = {
  schema: 0x48420001,
  devices: 0x48420002,
  assignments: 0x48421300,
  customers: 0x48422100,
  exportLayouts: 0x48422101,
  natRules: 0x48421400,
  halves: 0x48420003,
  rollups: 0x48420909,
  nas: 0x48420004,
  access: 0x48420005,
  audit: 0x48420006,
  settings: 0x48420007,
  destinations: 0x48420080,
  savedSearches: 0x48420081,
  maintenance: 0x48420100,
  holds: 0x48420101,
  alerts: 0x48422200,
} as const;

/** Held until the transaction ends. Parts are taken in order, so two holders cannot deadlock. */
export async function lock(
  manager: EntityManager,
  name: keyof typeof LOCKS,
  parts: number[] = [0],
): Promise<void> {
  await manager.query('SELECT pg_advisory_xact_lock($1, part) FROM unnest($2::integer[]) AS part', [
    LOCKS[name],
    [...new Set(parts)].sort((a, b) => a - b),
  ]);
}

/** The same lock as a condition, which is always true, for a statement that is a transaction by itself. */
export const holdingLock = (name: keyof typeof LOCKS): string =>
  `(SELECT pg_advisory_xact_lock(${LOCKS[name]}, 0)) IS NOT NULL`;

export const SCHEMA_LOCK = [LOCKS.schema, 1];
export const MAINTENANCE_LOCK = [LOCKS.maintenance, 0];

// Our queries probe an index once for each slice of time. Today's partition has no statistics worth the
// name, and a planner that chose to scan it instead would do so at every probe.
const PROBING =
  'SET LOCAL enable_seqscan = off; SET LOCAL jit = off; SET LOCAL max_parallel_workers_per_gather = 0';

export function writing<Result>(
  database: DataSource,
  work: (manager: EntityManager) => Promise<Result>,
): Promise<Result> {
  return database.transaction(async (manager) => {
    await manager.query(PROBING);
    return work(manager);
  });
}

export const READ_TIMEOUT_SECONDS = 20;
/** PostgreSQL's code for a statement that ran out of time or was cancelled. */
export const QUERY_CANCELLED = '57014';

/**
 * One snapshot, so that a half being joined is seen either as a half or in its row. The gate comes before the
 * snapshot, so that a day being archived is seen either in its partition or in its files.
 */
export const snapshotSettings = (seconds: number): string =>
  `SET TRANSACTION ISOLATION LEVEL REPEATABLE READ, READ ONLY; ${PROBING}; SET LOCAL statement_timeout = '${seconds}s';
   LOCK TABLE reader_gate IN ACCESS SHARE MODE`;

export function reading<Result>(
  database: DataSource,
  work: (manager: EntityManager) => Promise<Result>,
  { signal, seconds = READ_TIMEOUT_SECONDS }: { signal?: AbortSignal; seconds?: number } = {},
): Promise<Result> {
  return database.transaction(async (manager) => {
    await manager.query(snapshotSettings(seconds));
    return signal ? abortable(manager, signal, work) : work(manager);
  });
}
