import { Inject, Injectable, type OnApplicationBootstrap, type OnModuleDestroy } from '@nestjs/common';
import { Redis } from 'ioredis';
import { SETTINGS, type Settings } from '#libs/config';
import { MINUTE, SECOND } from '#libs/domain';
import { ActiveSessions, OpenConnections } from '#libs/live-state';
import { Keys, redisMemory } from '#libs/queue';
import { Repeater, warnOccasionally } from '#libs/telemetry';

/** A half takes some 300 bytes with its index, and halves may have half of Redis's memory. */
const MEMORY_PER_HALF = 600;

/** Rule of evidence 6: what has waited too long leaves Redis. Correlators take it in turns. */
@Injectable()
export class Purge implements OnApplicationBootstrap, OnModuleDestroy {
  private readonly patience: number;
  private readonly every: number;
  private turns?: Repeater;

  constructor(
    @Inject(SETTINGS) settings: Settings,
    private readonly redis: Redis,
    private readonly keys: Keys,
    private readonly connections: OpenConnections,
    private readonly sessions: ActiveSessions,
  ) {
    this.patience = settings.HB_PURGE_SECONDS * SECOND;
    this.every = Math.min(this.patience / 4, MINUTE);
  }

  onApplicationBootstrap(): void {
    this.turns = new Repeater('purge', this.every, (signal) => this.purge(signal));
  }

  async onModuleDestroy(): Promise<void> {
    await this.turns?.stop();
  }

  private async purge(signal: AbortSignal): Promise<void> {
    // The turn only saves work, as two purges at once do no harm. Correlators set differently do not share one.
    const turn = `${this.keys.purgeTurn}:${this.patience}`;
    if (!(await this.redis.set(turn, '', 'PX', Math.floor(this.every * 0.9), 'NX'))) return;
    const cutoff = Date.now() - this.patience;
    await this.connections.purge(cutoff, signal);
    await this.sessions.purge(cutoff);
    await this.makeRoom(signal);
  }

  /** Halves that filled Redis would shut out the very closes they wait for, so the oldest leave early. */
  private async makeRoom(signal: AbortSignal): Promise<void> {
    const most = Math.floor((await redisMemory(this.redis)).limit / MEMORY_PER_HALF);
    for (let age = this.patience / 2; age >= SECOND / 2 && !signal.aborted; age /= 2) {
      if ((await this.connections.count()) <= most) return;
      warnOccasionally(
        'halves',
        `Over ${most} connections are open, so the oldest move to PostgreSQL early. Give Redis more memory.`,
      );
      await this.connections.purge(Date.now() - age, signal);
    }
  }
}
