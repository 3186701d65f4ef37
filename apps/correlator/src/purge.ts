import { Inject, Injectable, type OnApplicationBootstrap, type OnModuleDestroy } from '@nestjs/common';
import { Redis } from 'ioredis';
import { SETTINGS, type Settings } from '#libs/config';
import { MINUTE, SECOND } from '#libs/domain';
import { ActiveSessions, LiveShards } from '#libs/live-state';
import { type Keys, type RedisClient, redisMemory, Shards, type Stoppable } from '#libs/queue';
import { Repeater, warnOccasionally } from '#libs/telemetry';

/** A half takes some 300 bytes with its index, and halves may have half of Redis's memory. */
const MEMORY_PER_HALF = 600;

/** Rule of evidence 6: what has waited too long leaves Redis. Correlators take it in turns. */
@Injectable()
export class Purge implements OnApplicationBootstrap, OnModuleDestroy {
  private readonly patience: number;
  private readonly every: number;
  private turns?: Stoppable;

  constructor(
    @Inject(SETTINGS) settings: Settings,
    @Inject(Redis) private readonly redis: RedisClient,
    private readonly shards: Shards,
    private readonly live: LiveShards,
    private readonly sessions: ActiveSessions,
  ) {
    this.patience = settings.HB_PURGE_SECONDS * SECOND;
    this.every = Math.min(this.patience / 4, MINUTE);
  }

  onApplicationBootstrap(): void {
    this.turns = this.shards.follow(
      (keys) => new Repeater('purge', this.every, (signal) => this.purge(keys, signal)),
    );
  }

  async onModuleDestroy(): Promise<void> {
    await this.turns?.stop();
  }

  private async purge(keys: Keys, signal: AbortSignal): Promise<void> {
    // The turn only saves work, as two purges at once do no harm. Correlators set differently do not share one.
    const turn = `${keys.purgeTurn}:${this.patience}`;
    if (!(await this.redis.set(turn, '', 'PX', Math.floor(this.every * 0.9), 'NX'))) return;
    const cutoff = Date.now() - this.patience;
    await this.live.at(keys.number).open.purge(cutoff, signal);
    if (keys.number === 0) await this.sessions.purge(cutoff);
    await this.makeRoom(keys, signal);
    await this.live.sharePurged(keys);
  }

  /** Halves that filled Redis would shut out the very closes they wait for, so the oldest leave early. */
  private async makeRoom(keys: Keys, signal: AbortSignal): Promise<void> {
    const { open } = this.live.at(keys.number);
    for (let age = this.patience / 2; age >= SECOND / 2 && !signal.aborted; age /= 2) {
      const { used, limit } = await redisMemory(this.redis, keys.shard);
      // Shards may share a server. Once that is half full, each is held to an even share.
      const sharers = used > limit / 2 ? this.shards.known.length : 1;
      const most = Math.floor(limit / MEMORY_PER_HALF / sharers);
      if ((await open.count()) <= most) return;
      warnOccasionally(
        'halves',
        `Over ${most} connections are open, so the oldest move to PostgreSQL early. Give Redis more memory.`,
      );
      await open.purge(Date.now() - age, signal);
    }
  }
}
