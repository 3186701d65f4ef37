import { Injectable } from '@nestjs/common';
import { Redis } from 'ioredis';
import { Keys, QUEUE_NAME } from './keys';
import { redisMemory } from './redis-memory';

/** At its limit Redis refuses the workers too, who alone can free memory, so the agents stop well short of it. */
const NEARLY_FULL = 0.75;
/** Queued batches are compressed, and grow several times over when they are applied. */
const FULL_ONCE_APPLIED = 0.2;
const LONG_QUEUE = 100;
const FRESH_FOR = 100;

/** Whether Redis should be given more batches. */
@Injectable()
export class QueueRoom {
  private last = { at: -Infinity, room: true };

  constructor(
    private readonly redis: Redis,
    private readonly keys: Keys,
  ) {}

  /** Null if there is room, and otherwise why not. It does not resolve while Redis is frozen. */
  async lack(): Promise<string | null> {
    if (this.redis.status !== 'ready') return 'Redis is away';
    if (performance.now() - this.last.at > FRESH_FOR)
      this.last = { room: await this.measure(), at: performance.now() };
    return this.last.room ? null : 'Redis is nearly full';
  }

  private async measure(): Promise<boolean> {
    const { used, limit } = await redisMemory(this.redis);
    if (used < FULL_ONCE_APPLIED * limit) return true;
    if (used >= NEARLY_FULL * limit) return false;
    return (await this.redis.llen(`${this.keys.shard}:${QUEUE_NAME}:wait`)) < LONG_QUEUE;
  }
}
