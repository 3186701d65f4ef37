import { hostname } from 'node:os';
import { Injectable, type OnModuleDestroy } from '@nestjs/common';
import { Redis } from 'ioredis';
import { APP_NAMES, type AppName } from '#libs/config';
import { SECOND } from '#libs/domain';
import { Repeater } from '#libs/telemetry';
import { Keys } from './keys';

const BEAT = 2 * SECOND;
const GONE_AFTER = 3 * BEAT;

/** Which apps are running, for readiness and status. Times are Redis's, so machines need not agree. */
@Injectable()
export class Presence implements OnModuleDestroy {
  private announced?: { member: string; beats: Repeater };

  constructor(
    private readonly redis: Redis,
    private readonly keys: Keys,
  ) {}

  async announce(app: AppName): Promise<void> {
    const member = `${app} ${hostname()} ${process.pid}`;
    const beat = async (): Promise<void> => {
      const now = await this.now();
      await this.redis.zadd(this.keys.presence, now, member);
      await this.redis.zremrangebyscore(this.keys.presence, '-inf', now - GONE_AFTER);
    };
    await beat();
    this.announced = { member, beats: new Repeater('report to Redis', BEAT, beat) };
  }

  async running(): Promise<Record<AppName, number>> {
    const members = await this.redis.zrangebyscore(
      this.keys.presence,
      (await this.now()) - GONE_AFTER,
      '+inf',
    );
    const count = (app: AppName): number => members.filter((member) => member.startsWith(`${app} `)).length;
    return Object.fromEntries(APP_NAMES.map((app) => [app, count(app)])) as Record<AppName, number>;
  }

  async onModuleDestroy(): Promise<void> {
    // With Redis away there is nobody to tell, and waiting would only hold up the exit.
    if (!this.announced || this.redis.status !== 'ready') return;
    await this.announced.beats.stop();
    await this.redis.zrem(this.keys.presence, this.announced.member);
  }

  private async now(): Promise<number> {
    const [seconds] = await this.redis.time();
    return Number(seconds) * SECOND;
  }
}
