import type { EntityManager } from 'typeorm';
import { QUERY_CANCELLED, READ_TIMEOUT_SECONDS, type SearchDatabase } from '#libs/database';
import { codeOf, SECOND } from '#libs/domain';

export interface SearchLimits {
  /** Aborting it stops the search in PostgreSQL. */
  signal?: AbortSignal;
  /** For the whole page, however many statements it takes. */
  seconds?: number;
}

export class SearchTooSlow extends Error {
  constructor(seconds: number) {
    super(
      `The search took over ${seconds} s. Shorten its range, or add a subscriber, a private address or a ` +
        'public address: other filters read every record of the range.',
    );
  }
}

/** Reads one snapshot, within the limits. */
export async function searching<Result>(
  database: SearchDatabase,
  { signal, seconds = READ_TIMEOUT_SECONDS }: SearchLimits,
  work: (manager: EntityManager) => Promise<Result>,
): Promise<Result> {
  signal?.throwIfAborted();
  const stop = new AbortController();
  const leave = (): void => stop.abort(signal?.reason);
  const timer = setTimeout(() => stop.abort(new SearchTooSlow(seconds)), seconds * SECOND);
  signal?.addEventListener('abort', leave);
  try {
    return await database.read(work, { signal: stop.signal, seconds });
  } catch (error) {
    throw codeOf(error) === QUERY_CANCELLED ? new SearchTooSlow(seconds) : error;
  } finally {
    clearTimeout(timer);
    signal?.removeEventListener('abort', leave);
  }
}
