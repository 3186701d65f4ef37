import { createHash } from 'node:crypto';
import { once } from 'node:events';
import { setTimeout as sleep } from 'node:timers/promises';
import { ReplyError } from 'ioredis';
import { serverUrl, type Settings, StartupError, withoutCredentials } from '#libs/config';
import { codeOf, messageOf, SECOND } from '#libs/domain';
import { log, warnOccasionally } from '#libs/telemetry';
import {
  createRedis,
  isCluster,
  type Patience,
  type RedisAccess,
  type RedisClient,
  redisServers,
} from './redis-client';

const START_PATIENCE = 5 * SECOND;
/** An agent that is not listening loses logs. */
const SPOOLER_PATIENCE = SECOND;

export function reportRedisError(error: unknown): void {
  warnOccasionally('redis', `Redis is not available: ${messageOf(error)}`);
}

/** A cluster's client hides why a node closed its connection, as a refused certificate; a plain one tells. */
async function refusalBy(url: string, access?: RedisAccess): Promise<unknown> {
  const node = createRedis(url, 'fails', { ...access, HB_REDIS_NODES: [] });
  node.on('error', () => undefined);
  return once(node, 'ready', { signal: AbortSignal.timeout(START_PATIENCE) })
    .then(
      () => null,
      (error: unknown) => (codeOf(error) === 'ABORT_ERR' ? null : error),
    )
    .finally(() => node.disconnect());
}

export async function connectRedis(
  url: string,
  patience: Patience,
  access?: RedisAccess,
): Promise<RedisClient> {
  const redis = createRedis(url, patience, access);
  let failure: unknown = isCluster(redis) ? 'no answer, or a master is down (see CLUSTER INFO)' : 'no answer';
  // A cluster's own error says only that no node would do.
  const remember = (error: Error & { lastNodeError?: Error }): unknown =>
    (failure = error.lastNodeError ?? error);
  redis.on('error', remember);
  if (patience === 'spools') {
    for (const until = Date.now() + SPOOLER_PATIENCE; redis.status !== 'ready' && Date.now() < until;)
      await sleep(20);
    // A refused password will not mend itself.
    if (redis.status !== 'ready' && !(failure instanceof ReplyError)) {
      log.warn(
        `Starting without Redis at ${withoutCredentials(url)}: ${messageOf(failure)}. What arrives is spooled.`,
      );
      redis.off('error', remember).on('error', reportRedisError);
      return redis;
    }
  }
  const deadline = Date.now() + START_PATIENCE;
  // `connect` with no error is a server still loading its data, which may take long.
  const loading = (): boolean => redis.status === 'connect' && Date.now() < deadline + 60 * SECOND;
  while (redis.status !== 'ready' && (Date.now() < deadline || loading())) await sleep(20);
  if (redis.status !== 'ready') {
    redis.disconnect();
    const cause = (isCluster(redis) ? await refusalBy(url, access) : null) ?? failure;
    throw new StartupError(
      `Cannot connect to Redis at ${withoutCredentials(url)}: ${messageOf(cause)}. Check REDIS_URL and that the server runs.`,
    );
  }
  const info = await redis.info('server');
  if (info.includes('redis_mode:cluster') && !isCluster(redis)) {
    redis.disconnect();
    throw new StartupError(
      `Redis at ${withoutCredentials(url)} is part of a cluster. Set HB_REDIS_NODES to some of its nodes, as host:port.`,
    );
  }
  const version = /redis_version:(\d+)/.exec(info)?.[1];
  if (Number(version) < 7) {
    redis.disconnect();
    throw new StartupError(
      `Redis at ${withoutCredentials(url)} is version ${version}. HummingBird needs 7 or later.`,
    );
  }
  redis.off('error', remember).on('error', reportRedisError);
  return redis;
}

export const openRedis = (settings: Settings, patience: Patience): Promise<RedisClient> =>
  connectRedis(serverUrl(settings, 'REDIS_URL'), patience, settings);

/** Any node of a cluster answers a ping, also while some slots have no master. */
export async function isServing(redis: RedisClient): Promise<boolean> {
  if (redis.status !== 'ready') return false;
  return isCluster(redis)
    ? (await redis.cluster('INFO')).includes('cluster_state:ok')
    : (await redis.ping()) === 'PONG';
}

/** What must change for Redis to keep what it has acknowledged. Empty if nothing, null if it will not say. */
export async function durabilityFaults(redis: RedisClient): Promise<string[] | null> {
  const wanted = { appendonly: 'yes', appendfsync: 'always', 'maxmemory-policy': 'noeviction' };
  try {
    const faults: string[] = [];
    for (const [name, value] of Object.entries(wanted)) {
      const replies = await Promise.all(
        redisServers(redis, 'all').map((server) => server.config('GET', name)),
      );
      if (replies.some(([, actual]) => actual !== value)) faults.push(`${name} ${value}`);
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

  async run(redis: RedisClient, keys: string[], args: (string | number | Buffer)[]): Promise<Result> {
    try {
      return (await redis.evalsha(this.sha, keys.length, ...keys, ...args)) as Result;
    } catch (error) {
      if (!messageOf(error).startsWith('NOSCRIPT')) throw error;
      return (await redis.eval(this.source, keys.length, ...keys, ...args)) as Result;
    }
  }
}
