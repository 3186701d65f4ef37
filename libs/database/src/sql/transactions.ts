import type { DataSource, EntityManager } from 'typeorm';

/** First keys of our advisory locks: "HB" and a number. */
const LOCKS = { schema: 0x48420001, devices: 0x48420002, halves: 0x48420003, nas: 0x48420004 } as const;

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

export const SCHEMA_LOCK = [LOCKS.schema, 1];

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

/** One snapshot, so that a half being joined is seen either as a half or in its row. */
export function reading<Result>(
  database: DataSource,
  work: (manager: EntityManager) => Promise<Result>,
): Promise<Result> {
  return database.transaction(async (manager) => {
    await manager.query(
      `SET TRANSACTION ISOLATION LEVEL REPEATABLE READ, READ ONLY; ${PROBING}; SET LOCAL statement_timeout = '${READ_TIMEOUT_SECONDS}s'`,
    );
    return work(manager);
  });
}
