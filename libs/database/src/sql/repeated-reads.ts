import type { EntityManager } from 'typeorm';

/** For work that asks the same about many things in one snapshot: a query with no parameters is run once. */
export function forRepeatedReads(manager: EntityManager): EntityManager {
  const known = new Map<string, Promise<unknown[]>>();
  const query = (text: string, values: unknown[] = []): Promise<unknown[]> => {
    if (values.length > 0) return manager.query(text, values);
    const rows = known.get(text) ?? manager.query<unknown[]>(text);
    known.set(text, rows);
    return rows;
  };
  return Object.assign(Object.create(manager) as EntityManager, { query });
}
