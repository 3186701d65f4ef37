import { once } from 'node:events';
import { setTimeout as sleep } from 'node:timers/promises';
import type { DataSource, EntityManager } from 'typeorm';
import { messageOf } from '#libs/domain';
import { warnOccasionally } from '#libs/telemetry';

/** A cancellation that falls between two statements is ignored, so it is sent until the work ends. */
const AGAIN_MS = 50;

async function cancelOnAbort(
  database: DataSource,
  pid: number | undefined,
  abort: AbortSignal,
  over: AbortSignal,
): Promise<void> {
  try {
    if (!abort.aborted) await once(abort, 'abort', { signal: over });
    while (!over.aborted) {
      await database.query('SELECT pg_cancel_backend($1)', [pid]);
      await sleep(AGAIN_MS, undefined, { signal: over });
    }
  } catch (error) {
    if (!over.aborted) warnOccasionally('cancel', `Cannot cancel a query: ${messageOf(error)}`);
  }
}

const signals = new WeakMap<EntityManager, AbortSignal>();

/** For the part of a transaction's work that is done outside PostgreSQL. */
export const signalOf = (manager: EntityManager): AbortSignal | undefined => signals.get(manager);

/** Stops the transaction's work in PostgreSQL itself when the signal aborts, and then throws the signal's reason. */
export async function abortable<Result>(
  manager: EntityManager,
  signal: AbortSignal,
  work: (manager: EntityManager) => Promise<Result>,
): Promise<Result> {
  const [backend] = await manager.query<{ pid: number }[]>('SELECT pg_backend_pid() AS pid');
  signal.throwIfAborted();
  signals.set(manager, signal);
  const over = new AbortController();
  const cancelling = cancelOnAbort(manager.dataSource, backend?.pid, signal, over.signal);
  try {
    return await work(manager);
  } catch (error) {
    signal.throwIfAborted();
    throw error;
  } finally {
    // No cancellation may be under way once the connection goes back to the pool.
    over.abort();
    await cancelling;
  }
}
