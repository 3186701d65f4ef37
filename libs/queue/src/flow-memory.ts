import { randomUUID } from 'node:crypto';
import { Inject, Injectable } from '@nestjs/common';
import { Redis } from 'ioredis';
import { Keys } from './keys';
import type { RedisClient } from './redis-client';

export type FlowKnowledge = 'templates' | 'sequences';

const WAITING_FRESH_SECONDS = 5;

/** What the flow agents keep in Redis, so that a restart needs no new templates and its gap is counted. */
@Injectable()
export class FlowMemory {
  private readonly agent = randomUUID();

  constructor(
    @Inject(Redis) private readonly redis: RedisClient,
    private readonly keys: Keys,
  ) {}

  load(what: FlowKnowledge): Promise<Record<string, string>> {
    return this.redis.hgetall(this.keys.flows(what));
  }

  /** Null removes an entry. */
  async save(what: FlowKnowledge, changes: ReadonlyMap<string, string | null>): Promise<void> {
    const kept = [...changes].filter((change): change is [string, string] => change[1] !== null);
    const gone = [...changes.keys()].filter((key) => changes.get(key) === null);
    if (kept.length > 0) await this.redis.hset(this.keys.flows(what), new Map(kept));
    if (gone.length > 0) await this.redis.call('HDEL', [this.keys.flows(what), ...gone]);
  }

  /** It lapses unless it is repeated, as the sets die with their agent. */
  async reportWaiting(sets: number): Promise<void> {
    const key = this.keys.flows('waiting');
    if (sets === 0) await this.redis.hdel(key, this.agent);
    else await this.redis.multi().hset(key, this.agent, sets).expire(key, WAITING_FRESH_SECONDS).exec();
  }

  async waiting(): Promise<number> {
    const counts = await this.redis.hvals(this.keys.flows('waiting'));
    return counts.reduce((sum, count) => sum + Number(count), 0);
  }
}
