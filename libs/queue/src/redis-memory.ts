import { Script } from './redis';
import { isCluster, type RedisClient } from './redis-client';

export interface RedisMemory {
  used: number;
  /** `maxmemory`; or without one, half of its machine's memory, since rewriting its file can double its size. */
  limit: number;
}

// A script, because that goes to the node that holds its key.
const MEMORY = new Script<string>(`#!lua flags=no-writes
return redis.call('INFO', 'memory')
`);

/** In a cluster, of the master that holds the key. */
export async function redisMemory(redis: RedisClient, key = '{0}'): Promise<RedisMemory> {
  const info = await (isCluster(redis) ? MEMORY.run(redis, [key], []) : redis.info('memory'));
  const field = (name: string): number => Number(new RegExp(`^${name}:(\\d+)`, 'm').exec(info)?.[1] ?? 0);
  return {
    used: field('used_memory') - field('mem_not_counted_for_evict'),
    limit: field('maxmemory') || field('total_system_memory') / 2 || Infinity,
  };
}
