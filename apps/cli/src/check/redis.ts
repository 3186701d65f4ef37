import type { Redis } from 'ioredis';
import { hostAndPort } from '#libs/config';
import { isCluster, NEARLY_FULL, type RedisClient, redisMemory, redisServers } from '#libs/queue';
import { size } from '../storage/sizes';
import { failure, fault, type Finding, ok, warning } from './finding';

const LISTPACK_ENTRIES = 512;

type Fields = Partial<Record<string, string>>;

const fieldsOf = (info: string): Fields =>
  Object.fromEntries([...info.matchAll(/^(\w+):(.*?)\r?$/gm)].map(([, name = '', value]) => [name, value]));

const set = (name: string, value: string | number): string =>
  `Run CONFIG SET ${name} ${value}, and put "${name} ${value}" in redis.conf.`;

/** Undefined where CONFIG is refused, as hosted servers do. */
const setting = (server: Redis, name: string): Promise<string | undefined> =>
  server.config('GET', name).then(
    ([, value]) => value,
    () => undefined,
  );

const eviction = ({ maxmemory_policy: policy }: Fields): Finding =>
  policy === 'noeviction'
    ? ok('It evicts nothing.')
    : fault(
        `maxmemory-policy is ${policy}, so a full Redis would drop records without a trace.`,
        set('maxmemory-policy', 'noeviction'),
      );

function persistence({ aof_enabled, aof_last_write_status }: Fields, sync: string | undefined): Finding[] {
  const findings: Finding[] = [];
  if (aof_enabled !== '1')
    findings.push(
      fault(
        'appendonly is off, so a restart loses the backlog and the open connections.',
        set('appendonly', 'yes'),
      ),
    );
  else if (aof_last_write_status !== 'ok')
    findings.push(fault('It cannot write its append-only file.', 'Read its log, and free or mend its disk.'));
  if (sync === undefined)
    findings.push(warning('It does not show its settings.', 'Make sure that it has "appendfsync always".'));
  else if (sync !== 'always')
    findings.push(
      fault(
        `appendfsync is ${sync}, so a crash can lose answered RADIUS requests.`,
        set('appendfsync', 'always'),
      ),
    );
  return findings.length > 0 ? findings : [ok('It syncs every write to its disk.')];
}

async function memory(server: Redis): Promise<Finding> {
  const { used, limit } = await redisMemory(server);
  const words = `It uses ${size(used)} of ${Number.isFinite(limit) ? size(limit) : 'an unknown limit'}`;
  return used < NEARLY_FULL * limit
    ? ok(`${words}.`)
    : fault(
        `${words}, so the agents spool.`,
        'Raise maxmemory, or mend the stage that hummingbird status shows behind.',
      );
}

async function checkServer(server: Redis, inCluster: boolean): Promise<Finding[]> {
  const info = fieldsOf(await server.info());
  const findings = [
    eviction(info),
    ...persistence(info, await setting(server, 'appendfsync')),
    await memory(server),
  ];
  if (!inCluster && info.role !== 'master')
    findings.unshift(fault('It is a replica, and takes no writes.', 'Point REDIS_URL at its master.'));
  if (inCluster && info.role === 'master' && info.connected_slaves === '0')
    findings.push(
      warning('It has no replica, so its shards stop with it.', 'Add a node that replicates it.'),
    );
  const entries = await setting(server, 'hash-max-listpack-entries');
  if (Number(entries) < LISTPACK_ENTRIES)
    findings.push(
      warning(
        `hash-max-listpack-entries is ${entries}, so open connections take more memory.`,
        set('hash-max-listpack-entries', LISTPACK_ENTRIES),
      ),
    );
  return findings;
}

/** Replicas are checked as well, since any of them may be the master tomorrow. */
export async function checkRedis(redis: RedisClient): Promise<Finding[]> {
  if (!isCluster(redis)) return checkServer(redis, false);
  const ofNode = async (node: Redis): Promise<Finding[]> => {
    const name = hostAndPort(node.options.host ?? '', node.options.port ?? 0);
    const findings = await checkServer(node, true).catch((error: unknown) => [
      { ...failure(error), mend: 'Start this node, or have the others drop it with CLUSTER FORGET.' },
    ]);
    const bad = findings.filter(({ level }) => level !== 'ok');
    return (bad.length > 0 ? bad : [ok('It evicts nothing, syncs every write and has room.')]).map(
      (finding) => ({
        ...finding,
        words: `${name}: ${finding.words}`,
      }),
    );
  };
  const nodes = redisServers(redis, 'all');
  return (await Promise.all(nodes.map(ofNode))).flat().sort((a, b) => a.words.localeCompare(b.words));
}
