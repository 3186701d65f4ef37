import { createHash } from 'node:crypto';
import { setTimeout as sleep } from 'node:timers/promises';
import { Redis, type RedisOptions } from 'ioredis';
import { StartupError, withoutCredentials } from '#libs/config';
import { messageOf, SECOND } from '#libs/domain';
import { warnOccasionally } from '#libs/telemetry';

const START_PATIENCE = 5 * SECOND;

/** The pipeline waits out an outage; whoever has a person waiting fails at once. */
export type Patience = 'waits' | 'fails';

const OPTIONS: Record<Patience, RedisOptions> = {
  waits: { maxRetriesPerRequest: null },
  fails: { maxRetriesPerRequest: 0, enableOfflineQueue: false, commandTimeout: 3 * SECOND },
};

export function reportRedisError(error: unknown): void {
  warnOccasionally('redis', `Redis is not available: ${messageOf(error)}`);
}

export async function connectRedis(url: string, patience: Patience): Promise<Redis> {
  const redis = new Redis(url, {
    ...OPTIONS[patience],
    retryStrategy: (attempt) => Math.min(attempt * 100, SECOND),
  });
  let failure: unknown = 'no answer';
  const remember = (error: unknown): unknown => (failure = error);
  redis.on('error', remember);
  const deadline = Date.now() + START_PATIENCE;
  // `connect` with no error is a server still loading its data, which may take long.
  const loading = (): boolean => redis.status === 'connect' && Date.now() < deadline + 60 * SECOND;
  while (redis.status !== 'ready' && (Date.now() < deadline || loading())) await sleep(20);
  if (redis.status !== 'ready') {
    redis.disconnect();
    throw new StartupError(
      `Cannot connect to Redis at ${withoutCredentials(url)}: ${messageOf(failure)}. Check REDIS_URL and that the server runs.`,
    );
  }
  const version = /redis_version:(\d+)/.exec(await redis.info('server'))?.[1];
  if (Number(version) < 7) {
    redis.disconnect();
    throw new StartupError(
      `Redis at ${withoutCredentials(url)} is version ${version}. HummingBird needs 7 or later.`,
    );
  }
  return redis.off('error', remember).on('error', reportRedisError);
}

/** What must change for Redis to keep what it has acknowledged. Empty if nothing, null if it will not say. */
export async function durabilityFaults(redis: Redis): Promise<string[] | null> {
  const wanted = { appendonly: 'yes', appendfsync: 'always', 'maxmemory-policy': 'noeviction' };
  try {
    const faults: string[] = [];
    for (const [name, value] of Object.entries(wanted)) {
      const [, actual] = await redis.config('GET', name);
      if (actual !== value) faults.push(`${name} ${value}`);
    }
    return faults;
  } catch {
    return null;
  }
}

export class Script<Result> {
  private readonly sha: string;

  constructor(private readonly source: string) {
    this.sha = createHash('sha1').update(source).digest('hex');
  }

  async run(redis: Redis, keys: string[], args: (string | number | Buffer)[]): Promise<Result> {
    try {
      return (await redis.evalsha(this.sha, keys.length, ...keys, ...args)) as Result;
    } catch (error) {
      if (!messageOf(error).startsWith('NOSCRIPT')) throw error;
      return (await redis.eval(this.source, keys.length, ...keys, ...args)) as Result;
    }
  }
}
