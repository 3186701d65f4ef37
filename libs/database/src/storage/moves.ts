/*
 * Taking a partition out of its table, or putting one in, while records keep arriving.
 *
 * Long work is done beforehand, with no lock, on a partition that stays in use. A seal tells afterwards whether
 * anything wrote to it meanwhile. The move itself is one short transaction, which also changes the catalogue.
 */
import { setTimeout as sleep } from 'node:timers/promises';
import type { EntityManager } from 'typeorm';
import { codeOf, iso, MINUTE, type StoragePeriod, SECOND } from '#libs/domain';
import { lock } from '../sql/transactions';
import { detachedTableOf, notePeriod, partitionOf } from './periods';

const LOCK_REFUSED = new Set(['55P03', '40P01']);
const FIRST_WAIT_MS = 200;
/** Over a second, which is when PostgreSQL makes autovacuum give way. */
const LONGEST_WAIT_MS = 1500;
const PATIENCE = 10 * MINUTE;

/** A transaction that waits for a lock holds up all behind it. This one waits briefly, and tries again. */
export async function patiently<Result>(
  manager: EntityManager,
  signal: AbortSignal,
  work: (manager: EntityManager) => Promise<Result>,
): Promise<Result> {
  const deadline = Date.now() + PATIENCE;
  for (let wait = FIRST_WAIT_MS; ; wait = Math.min(2 * wait, LONGEST_WAIT_MS)) {
    try {
      return await manager.transaction(async (inside) => {
        await inside.query(`SET LOCAL lock_timeout = ${wait}`);
        return work(inside);
      });
    } catch (error) {
      if (!LOCK_REFUSED.has(codeOf(error) ?? '')) throw error;
      if (Date.now() > deadline)
        throw new Error('A long query or a backup has kept the table busy', { cause: error });
      await sleep(Math.min(3 * wait, 3 * SECOND), undefined, { signal });
    }
  }
}

/** Runs work while no reader or writer is in the period's table. */
export function moving<Result>(
  manager: EntityManager,
  { kind }: StoragePeriod,
  signal: AbortSignal,
  work: (manager: EntityManager) => Promise<Result>,
): Promise<Result> {
  return patiently(manager, signal, async (inside) => {
    // Readers first, so that ingest goes on while a slow search finishes.
    await inside.query('LOCK TABLE reader_gate');
    await lock(inside, 'schema');
    await inside.query(`LOCK TABLE ONLY ${kind}`);
    return work(inside);
  });
}

export async function isSealIntact(manager: EntityManager, period: StoragePeriod): Promise<boolean> {
  const [row] = await manager.query<{ intact: boolean }[]>(
    `SELECT EXISTS (SELECT FROM pg_trigger WHERE tgrelid = to_regclass($1) AND tgname = 'seal')
      AND NOT EXISTS (SELECT FROM broken_seals WHERE partition = $1) AS intact`,
    [partitionOf(period)],
  );
  return row?.intact === true;
}

/** The partition still takes writes, but any from now on breaks the seal. The trigger's lock waits out those under way. */
export function seal(manager: EntityManager, period: StoragePeriod, signal: AbortSignal): Promise<void> {
  const partition = partitionOf(period);
  return patiently(manager, signal, async (inside) => {
    await inside.query(`CREATE OR REPLACE TRIGGER seal AFTER INSERT OR UPDATE OR DELETE ON ${partition}
      FOR EACH ROW EXECUTE FUNCTION break_seal()`);
    await inside.query('DELETE FROM broken_seals WHERE partition = $1', [partition]);
    await notePeriod(inside, period, { sealedAt: Date.now() });
  });
}

export async function vacuum(manager: EntityManager, period: StoragePeriod): Promise<void> {
  // Truncating would want an exclusive lock.
  await manager.query(`VACUUM (ANALYZE, TRUNCATE false) ${partitionOf(period)}`);
}

/** Drops the period's tables, in a move. */
export async function dropTables(manager: EntityManager, period: StoragePeriod): Promise<void> {
  await manager.query(`DROP TABLE IF EXISTS ${partitionOf(period)}, ${detachedTableOf(period)}`);
  await manager.query('DELETE FROM broken_seals WHERE partition = $1', [partitionOf(period)]);
}

/** In a move. */
export async function detachPartition(manager: EntityManager, period: StoragePeriod): Promise<void> {
  const partition = partitionOf(period);
  await manager.query(`ALTER TABLE ${period.kind} DETACH PARTITION ${partition};
    DROP TRIGGER IF EXISTS seal ON ${partition};
    ALTER TABLE ${partition} RENAME TO ${detachedTableOf(period)}`);
}

/** One name serves every restore, as they run one at a time. So what a killed one left is easily found. */
export const RESTORING_TABLE = 'restoring';

export async function dropRestoringTable(manager: EntityManager): Promise<void> {
  await manager.query(`DROP TABLE IF EXISTS ${RESTORING_TABLE}`);
}

export async function createRestoringTable(manager: EntityManager, { kind }: StoragePeriod): Promise<void> {
  await dropRestoringTable(manager);
  await manager.query(`CREATE TABLE ${RESTORING_TABLE} (LIKE ${kind} INCLUDING ALL)`);
}

/** Proves a table's bounds beforehand, so that attaching it need not read it under the lock. */
export async function proveBounds(
  manager: EntityManager,
  table: string,
  { from, to }: StoragePeriod,
): Promise<void> {
  await manager.query(`ALTER TABLE ${table} DROP CONSTRAINT IF EXISTS bounds,
    ADD CONSTRAINT bounds CHECK (ended >= '${iso(from)}' AND ended < '${iso(to + 1)}'); ANALYZE ${table}`);
}

/** In a move. The table takes the place of the partition, whose rows the caller has carried over. */
export async function attachTable(
  manager: EntityManager,
  table: string,
  period: StoragePeriod,
): Promise<void> {
  const partition = partitionOf(period);
  await manager.query(`DROP TABLE IF EXISTS ${partition};
    ALTER TABLE ${table} RENAME TO ${partition};
    ALTER TABLE ${period.kind} ATTACH PARTITION ${partition} FOR VALUES FROM ('${iso(period.from)}') TO ('${iso(period.to + 1)}');
    ALTER TABLE ${partition} DROP CONSTRAINT bounds`);
}

export async function hasRows(manager: EntityManager, table: string): Promise<boolean> {
  const [found] = await manager.query<{ present: boolean }[]>(
    'SELECT to_regclass($1) IS NOT NULL AS present',
    [table],
  );
  return (
    found?.present === true && (await manager.query<unknown[]>(`SELECT FROM ${table} LIMIT 1`)).length > 0
  );
}

/** After an upgrade, roll-ups are made from the stored rows. Until then none may leave. */
export const rollupsAreBehind = (manager: EntityManager): Promise<boolean> =>
  hasRows(manager, 'rollup_backfill');
