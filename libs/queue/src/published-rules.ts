import { createHash } from 'node:crypto';
import { Inject, Injectable } from '@nestjs/common';
import { Redis } from 'ioredis';
import type { IntakeRules } from '#libs/domain';
import { Keys } from './keys';
import { Script } from './redis';
import type { RedisClient } from './redis-client';

const REPLACE = new Script<null>(`
if (redis.call('HGET', KEYS[1], 'digest') or '') ~= ARGV[1] then return end
redis.call('HSET', KEYS[1], 'digest', ARGV[2], 'rules', ARGV[3])
`);

export interface DigestedRules {
  digest: string;
  rules: IntakeRules;
}

export const digestOf = (text: string): string => createHash('sha256').update(text).digest('hex');

/** The copy of the intake rules in Redis, which lets agents start and work while PostgreSQL is away. */
@Injectable()
export class PublishedRules {
  constructor(
    @Inject(Redis) private readonly redis: RedisClient,
    private readonly keys: Keys,
  ) {}

  /** A publisher that was overtaken while it read gives way, so older rules never replace newer ones. */
  async publish(read: () => Promise<IntakeRules>): Promise<void> {
    const before = await this.digest();
    const text = JSON.stringify(await read());
    const digest = digestOf(text);
    if (digest !== before) await REPLACE.run(this.redis, [this.keys.intakeRules], [before, digest, text]);
  }

  /** Null if they are the ones with that digest, or none are published. */
  async changedFrom(known: string): Promise<DigestedRules | null> {
    if ((await this.digest()) === known) return null;
    const { digest, rules } = await this.redis.hgetall(this.keys.intakeRules);
    return digest && rules ? { digest, rules: JSON.parse(rules) as IntakeRules } : null;
  }

  private async digest(): Promise<string> {
    return (await this.redis.hget(this.keys.intakeRules, 'digest')) ?? '';
  }
}
