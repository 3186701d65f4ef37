import { readFileSync } from 'node:fs';
import { isIP } from 'node:net';
import { type ConnectionOptions, createSecureContext } from 'node:tls';
import { Cluster, Redis, type RedisOptions } from 'ioredis';
import { type Settings, StartupError } from '#libs/config';
import { messageOf, SECOND } from '#libs/domain';

/** One server or a cluster. Either is injected by the token `Redis`. */
export type RedisClient = Redis | Cluster;

/** The pipeline waits out an outage; whoever has a person waiting fails at once; who spools even starts in one. */
export type Patience = 'waits' | 'fails' | 'spools';

/** What it takes to reach Redis, besides its URL. */
export type RedisAccess = Partial<
  Pick<Settings, 'HB_REDIS_NODES' | 'HB_REDIS_TLS_CA' | 'HB_REDIS_TLS_CERT' | 'HB_REDIS_TLS_KEY'>
>;

const OPTIONS: Record<Patience, RedisOptions> = {
  waits: { maxRetriesPerRequest: null },
  spools: { maxRetriesPerRequest: null },
  fails: { maxRetriesPerRequest: 0, enableOfflineQueue: false, commandTimeout: 3 * SECOND },
};

/** A master that froze or lost power closes no socket, so silence must end it. BullMQ blocks for up to 10 s. */
const SILENT_NODE = 12 * SECOND;
/** Each try asks for the slots on a new connection, and the nodes have an election to hold meanwhile. */
const BETWEEN_TRIES = SECOND;
const TRIES: Record<Patience, number> = { waits: Infinity, spools: Infinity, fails: 3 };

const retryStrategy = (attempt: number): number => Math.min(attempt * 100, SECOND);

export const isCluster = (redis: RedisClient): redis is Cluster => redis instanceof Cluster;

export const duplicate = (redis: RedisClient): RedisClient =>
  isCluster(redis) ? redis.duplicate() : redis.duplicate();

/** For commands that name no key, such as INFO and CONFIG, which a cluster would give to any one node. */
export const redisServers = (redis: RedisClient, role: 'master' | 'all' = 'master'): Redis[] =>
  isCluster(redis) ? redis.nodes(role) : [redis];

function tlsOptions(url: string, access: RedisAccess): ConnectionOptions | undefined {
  const names = ['HB_REDIS_TLS_CA', 'HB_REDIS_TLS_CERT', 'HB_REDIS_TLS_KEY'] as const;
  if (!url.startsWith('rediss:')) {
    const unused = names.find((name) => access[name] !== undefined);
    if (unused) throw new StartupError(`${unused} is set, so REDIS_URL must begin with rediss://.`);
    return undefined;
  }
  const [ca, cert, key] = names.map((name) => {
    try {
      return access[name] === undefined ? undefined : readFileSync(access[name]);
    } catch (error) {
      throw new StartupError(`Cannot read ${name}: ${messageOf(error)}`);
    }
  });
  // Node would take any other file for a list of no authorities.
  if (ca && !ca.includes('CERTIFICATE-----'))
    throw new StartupError('HB_REDIS_TLS_CA must name a file of certificates in PEM form.');
  if (!cert !== !key) throw new StartupError('Set both HB_REDIS_TLS_CERT and HB_REDIS_TLS_KEY, or neither.');
  try {
    return { secureContext: createSecureContext({ ca, cert, key }) };
  } catch (error) {
    throw new StartupError(`Cannot use HB_REDIS_TLS_CERT with HB_REDIS_TLS_KEY: ${messageOf(error)}`);
  }
}

/** Begins to connect, and keeps trying. The caller listens for errors. */
export function createRedis(url: string, patience: Patience, access: RedisAccess = {}): RedisClient {
  const tls = tlsOptions(url, access);
  const nodes = access.HB_REDIS_NODES ?? [];
  if (nodes.length === 0) return new Redis(url, { ...OPTIONS[patience], retryStrategy, tls });

  const { host = '', port, username, password, db } = new Redis(url, { lazyConnect: true }).options;
  if (db) throw new StartupError(`A Redis Cluster has no database ${db}. Take /${db} off REDIS_URL.`);
  return new Cluster([{ host, port }, ...nodes], {
    // With it, connecting to a cluster in mid-election never settles, and a BullMQ worker would wait for ever.
    enableReadyCheck: false,
    clusterRetryStrategy: retryStrategy,
    commandTimeoutIncludesOfflineQueue: true,
    maxRedirections: TRIES[patience],
    retryDelayOnFailover: BETWEEN_TRIES,
    retryDelayOnClusterDown: BETWEEN_TRIES,
    slotsRefreshTimeout: 3 * SECOND,
    redisOptions: {
      ...OPTIONS[patience],
      username,
      password,
      socketTimeout: SILENT_NODE,
      // Nodes name each other by address, so with a name in the URL each must show a certificate for that name.
      tls: tls && { ...tls, ...(!isIP(host) && { servername: host }) },
    },
  });
}
