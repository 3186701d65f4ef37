import { randomUUID } from 'node:crypto';
import { Inject, Injectable, type OnModuleDestroy } from '@nestjs/common';
import { Redis } from 'ioredis';
import { APP_NAMES, type AppName } from '#libs/config';
import { SECOND } from '#libs/domain';
import { Repeater } from '#libs/telemetry';
import { Keys } from './keys';
import { reportRedisError, Script } from './redis';
import { isCluster, type RedisClient } from './redis-client';

const BEAT = 2 * SECOND;
const GONE_AFTER = 5 * BEAT;
const PATIENT = { enableOfflineQueue: true, maxRetriesPerRequest: null, commandTimeout: undefined };

// Scripts, so that in a cluster too the clock is that of the node which holds the list.
const BEAT_NOW = new Script<null>(`
local now = redis.call('TIME')[1] * 1000
redis.call('ZADD', KEYS[1], now, ARGV[1])
redis.call('ZREMRANGEBYSCORE', KEYS[1], '-inf', now - ${GONE_AFTER})
`);
const BEATING = new Script<string[]>(`
return redis.call('ZRANGEBYSCORE', KEYS[1], redis.call('TIME')[1] * 1000 - ${GONE_AFTER}, '+inf')
`);

/**
 * Which apps are running, for readiness and status. An app counts while it holds a subscription, which ends the
 * moment it dies, and while it beats, which a frozen one or a lost machine does not. Times are Redis's.
 * In a cluster, where a subscription is known only to its own node and dies with it, the beats alone count.
 */
@Injectable()
export class Presence implements OnModuleDestroy {
  private subscriber?: Redis;
  private beats?: Repeater;

  constructor(
    @Inject(Redis) private readonly redis: RedisClient,
    private readonly keys: Keys,
  ) {}

  async announce(app: AppName): Promise<void> {
    const member = `${app} ${randomUUID()}`;
    const beat = async (): Promise<void> => {
      await BEAT_NOW.run(this.redis, [this.keys.presence], [member]);
    };
    if (!isCluster(this.redis)) this.subscriber = this.redis.duplicate(PATIENT).on('error', reportRedisError);
    // An app starts even so while Redis is full, and an agent while it is away.
    const announced = Promise.resolve(this.subscriber?.subscribe(this.channelOf(member)))
      .then(beat)
      .catch(reportRedisError);
    if (this.redis.status === 'ready') await announced;
    this.beats = new Repeater('report to Redis', BEAT, () => announced.then(beat));
  }

  async running(): Promise<Record<AppName, number>> {
    const members = await this.subscribed(await BEATING.run(this.redis, [this.keys.presence], []));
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

  private async subscribed(members: string[]): Promise<string[]> {
    if (isCluster(this.redis)) return members;
    const subscribers = await this.redis.pubsub('NUMSUB', ...members.map((member) => this.channelOf(member)));
    return members.filter((_, index) => Number(subscribers[2 * index + 1]) > 0);
  }
}
