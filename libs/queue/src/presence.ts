import { randomUUID } from 'node:crypto';
import { Injectable, type OnModuleDestroy } from '@nestjs/common';
import { Redis } from 'ioredis';
import { APP_NAMES, type AppName } from '#libs/config';
import { SECOND } from '#libs/domain';
import { Repeater } from '#libs/telemetry';
import { Keys } from './keys';
import { reportRedisError } from './redis';

const BEAT = 2 * SECOND;
const GONE_AFTER = 5 * BEAT;
const PATIENT = { enableOfflineQueue: true, maxRetriesPerRequest: null, commandTimeout: undefined };

/**
 * Which apps are running, for readiness and status. An app counts while it holds a subscription, which ends the
 * moment it dies, and while it beats, which a frozen one or a lost machine does not. Times are Redis's.
 */
@Injectable()
export class Presence implements OnModuleDestroy {
  private subscriber?: Redis;
  private beats?: Repeater;

  constructor(
    private readonly redis: Redis,
    private readonly keys: Keys,
  ) {}

  async announce(app: AppName): Promise<void> {
    const member = `${app} ${randomUUID()}`;
    const beat = async (): Promise<void> => {
      const now = await this.now();
      await this.redis.zadd(this.keys.presence, now, member);
      await this.redis.zremrangebyscore(this.keys.presence, '-inf', now - GONE_AFTER);
    };
    this.subscriber = this.redis.duplicate(PATIENT).on('error', reportRedisError);
    await this.subscriber.subscribe(this.channelOf(member));
    await beat();
    this.beats = new Repeater('report to Redis', BEAT, beat);
  }

  async running(): Promise<Record<AppName, number>> {
    const beating = await this.redis.zrangebyscore(
      this.keys.presence,
      (await this.now()) - GONE_AFTER,
      '+inf',
    );
    const subscribers = await this.redis.pubsub('NUMSUB', ...beating.map((member) => this.channelOf(member)));
    const members = beating.filter((_, index) => Number(subscribers[2 * index + 1]) > 0);
    const count = (app: AppName): number => members.filter((member) => member.startsWith(`${app} `)).length;
    return Object.fromEntries(APP_NAMES.map((app) => [app, count(app)])) as Record<AppName, number>;
  }

  onModuleDestroy(): void {
    this.subscriber?.disconnect();
    // Not awaited: with Redis away, a last beat would only hold up the exit.
    void this.beats?.stop();
  }

  private channelOf(member: string): string {
    return `${this.keys.presence}:${member}`;
  }

  private async now(): Promise<number> {
    const [seconds] = await this.redis.time();
    return Number(seconds) * SECOND;
  }
}
