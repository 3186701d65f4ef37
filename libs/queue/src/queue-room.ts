import { Inject, Injectable } from '@nestjs/common';
import { Redis } from 'ioredis';
import { type Keys, QUEUE_NAME } from './keys';
import type { RedisClient } from './redis-client';
import { redisMemory } from './redis-memory';
import { Shards } from './shards';

/** At its limit Redis refuses the workers too, who alone can free memory, so the agents stop well short of it. */
export const NEARLY_FULL = 0.75;
/** Queued batches are compressed, and grow several times over when they are applied. */
const FULL_ONCE_APPLIED = 0.2;
const LONG_QUEUE = 100;
const FRESH_FOR = 100;

/** Whether Redis should be given more batches: whether every shard that this agent writes to has room. */
@Injectable()
export class QueueRoom {
  private last = { at: -Infinity, room: true };

  constructor(
    @Inject(Redis) private readonly redis: RedisClient,
    private readonly shards: Shards,
  ) {}

  /** Null if there is room, and otherwise why not. It does not resolve while Redis is frozen. */
  async lack(): Promise<string | null> {
    if (this.redis.status !== 'ready') return 'Redis is away';
    if (performance.now() - this.last.at > FRESH_FOR) {
      const rooms = await Promise.all(this.shards.known.map((keys) => this.measure(keys)));
      this.last = { room: rooms.every(Boolean), at: performance.now() };
    }
    return this.last.room ? null : 'Redis is nearly full';
  }

  private async measure({ shard }: Keys): Promise<boolean> {
    const { used, limit } = await redisMemory(this.redis, shard);
    if (used < FULL_ONCE_APPLIED * limit) return true;
    if (used >= NEARLY_FULL * limit) return false;
    return (await this.redis.llen(`${shard}:${QUEUE_NAME}:wait`)) < LONG_QUEUE;
  }
}
