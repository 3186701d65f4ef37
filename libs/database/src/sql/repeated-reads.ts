import type { PoolClient } from 'pg';
import type { EntityManager } from 'typeorm';

/** A connection keeps what it has prepared for as long as it lives. */
const MOST_PREPARED = 100;
const names = new Map<string, string>();

/** Planning costs more than running. But a plan that serves any time locks every partition, so there must be few. */
const PLAN_ONCE = `SELECT set_config('plan_cache_mode', 'force_generic_plan', true)
  WHERE (SELECT count(*) FROM pg_inherits WHERE inhparent = 'connections'::regclass) <= 40`;

function nameOf(text: string): string | undefined {
  if (!names.has(text) && names.size < MOST_PREPARED) names.set(text, `read ${names.size}`);
  return names.get(text);
}

/**
 * The manager of a `reading`, for work that asks the same questions about many things. Statements are prepared,
 * and one with no parameters is run once, since the snapshot cannot change its answer.
 */
export async function forRepeatedReads(manager: EntityManager): Promise<EntityManager> {
  await manager.query(PLAN_ONCE);
  const client = (await manager.queryRunner?.connect()) as PoolClient;
  const known = new Map<string, unknown[]>();
  const query = async (text: string, values: unknown[] = []): Promise<unknown[]> => {
    if (values.length > 0) return (await client.query<object>({ name: nameOf(text), text, values })).rows;
    const rows = known.get(text) ?? (await manager.query<unknown[]>(text));
    known.set(text, rows);
    return rows;
  };
  return Object.assign(Object.create(manager) as EntityManager, { query });
}
