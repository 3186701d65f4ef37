import { AsyncLocalStorage } from 'node:async_hooks';
import type { DataSource, EntityManager } from 'typeorm';

interface Change {
  manager: EntityManager;
  effects: (() => unknown)[];
  /** Work that was started inside may outlive the transaction, and must not use its connection then. */
  open: boolean;
}

const ambient = new AsyncLocalStorage<Change>();

/** Runs work in the transaction that the caller is in, or in a new one. So a change and its audit entry are one. */
export async function changing<Result>(
  database: DataSource,
  work: (manager: EntityManager) => Promise<Result>,
): Promise<Result> {
  const joined = ambient.getStore();
  if (joined?.open) return work(joined.manager);

  const effects: Change['effects'] = [];
  const result = await database.transaction((manager) => {
    const change: Change = { manager, effects, open: true };
    return ambient.run(change, () => work(manager)).finally(() => (change.open = false));
  });
  for (const effect of effects) await effect();
  return result;
}

/** For a read that must see the caller's own change, and must not wait for a second connection while it holds one. */
export function managerOf(database: DataSource): EntityManager {
  const change = ambient.getStore();
  return change?.open ? change.manager : database.manager;
}

/** Runs an effect once the caller's change is committed, or now if there is none. */
export async function afterCommit(effect: () => unknown): Promise<void> {
  const change = ambient.getStore();
  if (change?.open) change.effects.push(effect);
  else await effect();
}
