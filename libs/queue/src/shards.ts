/*
 * Which shards there are.
 *
 * Agents alone choose, by HB_SHARDS. Before one first writes to a shard it raises a count in Redis, and waits
 * for as long as any reader trusts its last reading. So no reader misses a shard that holds anything, whatever
 * mix of settings is running. The count never falls: a retired shard empties, and is still read, since a spool
 * may be replayed to it at any time.
 */
import { setTimeout as sleep } from 'node:timers/promises';
import { Inject, Injectable } from '@nestjs/common';
import { Redis } from 'ioredis';
import { SECOND } from '#libs/domain';
import { Repeater } from '#libs/telemetry';
import { Keys } from './keys';
import { Script } from './redis';
import type { RedisClient } from './redis-client';

const TRUSTED_FOR = SECOND;

const RAISE = new Script<null>(`#!lua flags=allow-oom
if tonumber(redis.call('GET', KEYS[1]) or 1) < tonumber(ARGV[1]) then redis.call('SET', KEYS[1], ARGV[1]) end
`);

export interface Stoppable {
  stop(): Promise<unknown>;
}

@Injectable()
export class Shards {
  private keys: readonly [Keys, ...Keys[]];
  private readAt = -Infinity;
  private reading?: Promise<void>;
  private opened = { count: 1, done: Promise.resolve() };

  constructor(
    @Inject(Redis) private readonly redis: RedisClient,
    first: Keys,
  ) {
    this.keys = [first];
  }

  /** Those that this process has heard of, without asking Redis. */
  get known(): readonly [Keys, ...Keys[]] {
    return this.keys;
  }

  /** Every shard that may hold anything, retired ones too, by number. */
  async all(): Promise<readonly [Keys, ...Keys[]]> {
    if (performance.now() - this.readAt > TRUSTED_FOR)
      await (this.reading ??= this.read().finally(() => (this.reading = undefined)));
    return this.keys;
  }

  /** Resolves when that many shards may be written to. */
  async open(count: number): Promise<void> {
    if (count <= 1) return;
    if (count > this.opened.count) this.opened = { count, done: this.announce(count) };
    await this.opened.done;
    // Puts the count back if Redis has lost it.
    await this.all();
  }

  /** Starts something for each shard, now and as more appear. */
  follow(start: (keys: Keys) => Stoppable): Stoppable {
    const started = this.keys.map(start);
    const watch = new Repeater('look for new shards', TRUSTED_FOR, async (signal) => {
      const all = await this.all();
      if (!signal.aborted) started.push(...all.slice(started.length).map(start));
    });
    return {
      stop: () => {
        // Not awaited: with Redis away, a last reading would only hold up the exit.
        void watch.stop();
        return Promise.all(started.map((each) => each.stop()));
      },
    };
  }

  private async announce(count: number): Promise<void> {
    this.include(count);
    try {
      await this.read();
    } catch (error) {
      this.opened = { count: 1, done: Promise.resolve() };
      throw error;
    }
    await sleep(TRUSTED_FOR);
  }

  private async read(): Promise<void> {
    const [askedAt, key] = [performance.now(), this.keys[0].shardCount];
    const count = Number((await this.redis.get(key)) ?? 1);
    if (count < this.keys.length) await RAISE.run(this.redis, [key], [this.keys.length]);
    this.include(count);
    this.readAt = askedAt;
  }

  private include(count: number): void {
    while (this.keys.length < count) this.keys = [...this.keys, this.keys[0].ofShard(this.keys.length)];
  }
}
