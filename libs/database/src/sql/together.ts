import type { PoolConfig } from 'pg';
import type { EntityManager } from 'typeorm';

type Reads<Results> = { [Index in keyof Results]: () => Promise<Results[Index]> };

/**
 * Reads that do not depend on each other: in one round trip on a connection of `QuickReads`, and in turn on any
 * other. None is still running when the first one's failure is thrown.
 */
export async function together<Results extends unknown[]>(
  manager: EntityManager,
  ...reads: Reads<Results>
): Promise<Results> {
  const isPipelined = (manager.dataSource.options.extra as PoolConfig | undefined)?.pipeline === true;
  const begun = isPipelined ? reads.map((read) => read()) : [];
  await Promise.allSettled(begun);
  const results: unknown[] = [];
  for (const [index, read] of reads.entries()) results.push(await (begun[index] ?? read()));
  return results as Results;
}
