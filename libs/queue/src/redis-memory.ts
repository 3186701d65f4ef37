import type { Redis } from 'ioredis';

export interface RedisMemory {
  used: number;
  /** `maxmemory`; or without one, half of its machine's memory, since rewriting its file can double its size. */
  limit: number;
}

export async function redisMemory(redis: Redis): Promise<RedisMemory> {
  const info = await redis.info('memory');
  const field = (name: string): number => Number(new RegExp(`^${name}:(\\d+)`, 'm').exec(info)?.[1] ?? 0);
  return {
    used: field('used_memory') - field('mem_not_counted_for_evict'),
    limit: field('maxmemory') || field('total_system_memory') / 2 || Infinity,
  };
}
