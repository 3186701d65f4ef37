import { execFileSync } from 'node:child_process';
import { randomUUID } from 'node:crypto';
import { once } from 'node:events';
import { setTimeout as sleep } from 'node:timers/promises';
import { Queue } from 'bullmq';
import type { Redis } from 'ioredis';
import { SECOND } from '#libs/domain';
import { type Progress, type RunningInstance, until } from '#libs/harness';
import { type Emission, type Target, Wire } from '#libs/simulator';
import { type Keys, QUEUE_NAME, redisMemory, STREAMS } from '#libs/queue';

export interface Stage {
  instance: RunningInstance;
  redis: Redis;
  keys: Keys;
  /** How long an outage lasts, in milliseconds. */
  outage: number;
  /** For a fault that `sends`: its share of the round, all of which it must deliver. */
  own: Emission[];
}

export interface Fault {
  /** Called while traffic flows. It resolves when the cause is gone, and mends nothing else. */
  inject(stage: Stage): Promise<void>;
  /** Traffic goes on for the length of an outage. */
  lasts?: true;
  sends?: true;
  /** It ends the syslog connection: in order, or with a loss that must show as a gap. */
  hangsUp?: 'in order' | 'with loss';
}

/** Longer than a job's lock and the search for stalled jobs together. */
const UNTIL_HANDED_ON = 10 * SECOND;

/** Datagrams. An agent asks for 32 MiB, Linux grants twice that at most, and each takes over 700 bytes of it. */
const [FITS_ANY_BUFFER, OVERFLOWS_ANY_BUFFER] = [100, 100_000];
const DNS_LINE =
  '<166>%ASA-6-302016: Teardown UDP connection 1 for outside:192.0.2.53/53 to inside:100.64.0.1/5000 duration 0:00:00 bytes 90';

function pidOf({ instance }: Stage, name: string): number {
  const pid = name === 'up' ? instance.child?.pid : instance.processes().get(name);
  if (pid === undefined) throw new Error(`${name} is not running`);
  return pid;
}

async function whileFrozen<Result>(stage: Stage, name: string, work: () => Promise<Result>): Promise<Result> {
  const pid = pidOf(stage, name);
  process.kill(pid, 'SIGSTOP');
  return work().finally(() => process.kill(pid, 'SIGCONT'));
}

const replaced = ({ instance }: Stage, name: string, pid: number): Promise<boolean> =>
  until(`a new ${name}`, () => (instance.processes().get(name) ?? pid) !== pid);

const ending =
  (signal: NodeJS.Signals, ...names: string[]) =>
  async (stage: Stage): Promise<void> => {
    const pids = names.map((name) => [name, pidOf(stage, name)] as const);
    for (const [, pid] of pids) process.kill(pid, signal);
    for (const [name, pid] of pids) await replaced(stage, name, pid);
  };

/** The supervisor is frozen meanwhile, or it would start the server again at once. */
const away =
  (name: string) =>
  async (stage: Stage): Promise<void> => {
    const pid = pidOf(stage, name);
    await whileFrozen(stage, 'up', async () => {
      process.kill(pid, 'SIGKILL');
      await sleep(stage.outage);
    });
    await replaced(stage, name, pid);
  };

async function deliver(
  { instance }: Stage,
  transport: Target['transport'],
  emissions: Emission[],
): Promise<void> {
  const wire = await Wire.to(instance.target(transport));
  await wire.send(emissions).finally(() => wire.close());
}

/** The supervisor is frozen, so the fault starts agents of its own. What they spool is left to their successors. */
async function agentsStartWithoutRedis(stage: Stage): Promise<void> {
  const agents = ['syslog-agent', 'radius-agent', 'flow-agent'];
  const pids = ['redis-server', ...agents].map((name) => [name, pidOf(stage, name)] as const);
  await whileFrozen(stage, 'up', async () => {
    for (const [, pid] of pids) process.kill(pid, 'SIGKILL');
    const started = agents.map((name) => {
      const agent = { name, child: stage.instance.spawn([name]), output: '' };
      for (const stream of [agent.child.stdout, agent.child.stderr])
        stream?.on('data', (chunk) => (agent.output += String(chunk)));
      return { agent, ended: once(agent.child, 'exit') };
    });
    try {
      for (const { agent } of started) {
        await until(`${agent.name} to start without Redis`, () => {
          if (agent.child.exitCode !== null) throw new Error(`${agent.name} ended: ${agent.output}`);
          return agent.output.includes('Started');
        });
      }
      await Promise.all([deliver(stage, 'tcp', stage.own), sleep(stage.outage)]);
    } finally {
      for (const { agent } of started) agent.child.kill();
      await Promise.all(started.map(({ ended }) => ended));
    }
  });
  for (const [name, pid] of pids) await replaced(stage, name, pid);
}

export async function recordedLoss(instance: RunningInstance): Promise<number> {
  const [row] = await instance.sql<{ lost: string | null }>(
    `SELECT sum(lost) AS lost FROM device_minutes WHERE channel = 'syslog'`,
  );
  return Number(row?.lost ?? 0);
}

/**
 * A frozen agent's socket is filled with lines that the filter takes, between two halves of the real ones. The
 * counters must account for every datagram, and the second half, which the kernel drops, is then sent over TCP.
 */
async function udpOverflow(stage: Stage): Promise<void> {
  const { instance, own } = stage;
  const lines = own.filter((each) => typeof each === 'string');
  const half = Math.min(Math.floor(lines.length / 2), FITS_ANY_BUFFER);
  const counters = async (): Promise<Progress['syslog']> => (await instance.api<Progress>('/status')).syslog;
  const [before, lostBefore] = [await counters(), await recordedLoss(instance)];
  const filler = Array.from({ length: OVERFLOWS_ANY_BUFFER }, () => DNS_LINE);
  await whileFrozen(stage, 'syslog-agent', () =>
    deliver(stage, 'udp', [...lines.slice(0, half), ...filler, ...lines.slice(half)]),
  );
  const dropped = await until('every datagram to be counted', async () => {
    const now = await counters();
    const dropped = now.dropped - before.dropped;
    return dropped + now.filtered - before.filtered === filler.length + lines.length - half && dropped;
  });
  await until(
    'the loss to show as a gap',
    async () => (await recordedLoss(instance)) >= lostBefore + dropped,
  );
  await deliver(stage, 'tcp', [...lines.slice(half), ...own.filter((each) => typeof each !== 'string')]);
}

async function redisAtItsLimit({ redis, outage }: Stage): Promise<void> {
  await redis.config('SET', 'maxmemory', Math.round((await redisMemory(redis)).used / 2));
  await sleep(outage);
  await redis.config('SET', 'maxmemory', 0);
}

/** A limit on the size of its files tears the agent's writes and then refuses them, as a full disk does. */
async function fullSpoolDisk(stage: Stage): Promise<void> {
  const pid = String(pidOf(stage, 'syslog-agent'));
  execFileSync('prlimit', ['--pid', pid, '--fsize=100:']);
  await redisAtItsLimit(stage);
  execFileSync('prlimit', ['--pid', pid, '--fsize=unlimited:']);
}

async function frozenWorker(stage: Stage): Promise<void> {
  const { instance, redis, keys } = stage;
  const hasJob = async (): Promise<boolean> => (await redis.llen(`${keys.shard}:${QUEUE_NAME}:active`)) > 0;
  for (let caught = false, tries = 0; !caught; tries++) {
    if (tries === 10_000) throw new Error('The correlator was never caught with a job');
    caught = await whileFrozen(stage, 'correlator', async () => {
      if (!(await hasJob())) return false;
      const other = instance.spawn(['correlator']);
      const ended = once(other, 'exit');
      try {
        await sleep(UNTIL_HANDED_ON);
        await until('its job to be done by another', async () => !(await hasJob()));
      } finally {
        other.kill();
        await ended;
      }
      return true;
    });
    await sleep(1);
  }
}

/** What an agent does when it dies between replaying a file of its spool and deleting it. */
async function deliveredTwice(stage: Stage): Promise<void> {
  const queue = new Queue(QUEUE_NAME, { connection: stage.redis, prefix: stage.keys.shard });
  const jobs = await whileFrozen(stage, 'correlator', () =>
    until('a waiting batch', async () => {
      const waiting = await queue.getWaiting();
      return waiting.some(({ name }) => name === 'syslog') && waiting;
    }),
  );
  for (const { id = '', name, data } of jobs.filter((job) => job.name !== 'poison')) {
    await until('its first turn', async () => !(await queue.getJob(id)));
    await queue.add(name, data, { jobId: id, removeOnComplete: true });
  }
  await queue.close();
}

async function lostConsumer(stage: Stage): Promise<void> {
  const { redis, keys } = stage;
  const take = (): Promise<unknown> =>
    redis.xreadgroup('GROUP', STREAMS.connections.group, 'gone', 'STREAMS', keys.stream('connections'), '>');
  await whileFrozen(stage, 'syslog-consumer', () => until('an entry to take', take));
}

async function poisonedBatch({ redis, keys }: Stage): Promise<void> {
  const queue = new Queue(QUEUE_NAME, { connection: redis, prefix: keys.shard });
  const job = await queue.add('poison', { version: 1, content: 'damaged' }, { jobId: randomUUID() });
  await until('it to be set aside', () => job.isFailed());
  await queue.close();
}

export const FAULTS = {
  'kill-syslog-agent': { inject: ending('SIGKILL', 'syslog-agent'), hangsUp: 'with loss' },
  'kill-radius-agent': { inject: ending('SIGKILL', 'radius-agent') },
  'kill-correlator': { inject: ending('SIGKILL', 'correlator') },
  'kill-consumers': { inject: ending('SIGKILL', 'syslog-consumer', 'radius-consumer') },
  'kill-api': { inject: ending('SIGKILL', 'api') },
  'stop-apps': {
    inject: ending(
      'SIGTERM',
      'syslog-agent',
      'radius-agent',
      'correlator',
      'syslog-consumer',
      'radius-consumer',
    ),
    hangsUp: 'in order',
  },
  'redis-away': { inject: away('redis-server'), lasts: true },
  'start-without-redis': { inject: agentsStartWithoutRedis, lasts: true, sends: true, hangsUp: 'with loss' },
  'udp-overflow': { inject: udpOverflow, sends: true },
  'postgres-away': { inject: away('postgres'), lasts: true },
  'redis-frozen': {
    inject: (stage) => whileFrozen(stage, 'redis-server', () => sleep(stage.outage)),
    lasts: true,
  },
  'redis-full': { inject: redisAtItsLimit, lasts: true },
  'spool-disk-full': { inject: fullSpoolDisk, lasts: true },
  'frozen-worker': { inject: frozenWorker },
  'delivered-twice': { inject: deliveredTwice },
  'lost-consumer': { inject: lostConsumer },
  'poisoned-batch': { inject: poisonedBatch },
} satisfies Record<string, Fault>;

export type FaultName = keyof typeof FAULTS;
