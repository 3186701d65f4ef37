// Memory under lasting load, and what a great many open connections cost to keep and to purge.
import { once } from 'node:events';
import { setTimeout as sleep } from 'node:timers/promises';
import { Command } from 'commander';
import { Redis } from 'ioredis';
import { serverUrl } from '#libs/config';
import { MINUTE, readWholeNumber, SECOND } from '#libs/domain';
import type { Progress, RunningInstance } from '#libs/harness';
import { Isp, live, Wire } from '#libs/simulator';
import { spread } from './lookups';
import { appPeaks, residentMemory } from './memory';
import { grouped, judge } from './report';
import { linesOf, makeTraffic, SUBSCRIBERS } from './traffic';
import { withInstance } from './with-instance';

const TARGET = { megabytes: 300, bytesPerHalf: 250, growth: 0.15, stallMs: SECOND };

async function withRedis(work: (instance: RunningInstance, redis: Redis) => Promise<void>): Promise<void> {
  await withInstance((instance) => {
    const redis = new Redis(serverUrl(instance.settings, 'REDIS_URL'));
    return work(instance, redis).finally(() => redis.disconnect());
  });
}

const usedBy = async (redis: Redis): Promise<number> =>
  Number(/used_memory:(\d+)/.exec(await redis.info('memory'))?.[1]);

async function soak(instance: RunningInstance, redis: Redis, minutes: number, rate: number): Promise<void> {
  console.log(`\n${minutes} minutes at ${grouped(rate)} events/s, in real time. Memory in MB:`);
  const start = Math.ceil(Date.now() / SECOND);
  const isp = new Isp({ seed: 1, subscribers: SUBSCRIBERS, start, dnsShare: 0 });
  const wire = await Wire.to(instance.target());
  const apps = [...instance.processes()].filter(([name]) => !/postgres|redis/.test(name));
  const samples: Record<string, number>[] = [];
  const over = AbortSignal.timeout(minutes * MINUTE + SECOND);
  for await (const emissions of live(isp, rate / 2, over, () => 1)) {
    await wire.send(emissions);
    if ((isp.now - start) % 60 !== 0) continue;
    samples.push({
      ...Object.fromEntries(
        apps.map(([name, pid]) => [name, Math.round(residentMemory(pid, 'VmRSS') / 1e6)]),
      ),
      Redis: Math.round((await usedBy(redis)) / 1e6),
      open: (await instance.api<Progress>('/status')).connections.open,
    });
  }
  wire.close();
  console.table(Object.fromEntries(samples.map((sample, index) => [`minute ${index + 1}`, sample])));
  judge(
    `each app under ${TARGET.megabytes} MB at its peak`,
    appPeaks(instance.processes()).every(([, megabytes]) => megabytes < TARGET.megabytes),
  );
  const total = (sample: Record<string, number> = {}): number =>
    [...apps.map(([name]) => name), 'Redis'].reduce((sum, name) => sum + (sample[name] ?? NaN), 0);
  const growth = total(samples.at(-1)) / total(samples[Math.floor(samples.length / 2) - 1]) - 1;
  judge(
    `flat: the second half adds under ${TARGET.growth * 100}%, and added ${(growth * 100).toFixed(1)}%`,
    growth < TARGET.growth,
  );
}

async function purge(instance: RunningInstance, redis: Redis, halves: number): Promise<void> {
  const empty = await usedBy(redis);
  const wire = await Wire.to(instance.target());
  function* opens(): Generator<string> {
    for (const line of linesOf(makeTraffic(halves))) if (line.includes(': Built ')) yield line;
  }
  await wire.send(opens());
  const { open } = (await instance.settled(halves, 1800)).connections;
  // Redis gives back its clients' buffers once they have been idle.
  await sleep(5 * SECOND);
  const bytesPerHalf = ((await usedBy(redis)) - empty) / open;
  console.log(
    `\n${grouped(open)} open connections take ${grouped(bytesPerHalf)} bytes each, with their index`,
  );
  judge(`under ${TARGET.bytesPerHalf} bytes`, bytesPerHalf < TARGET.bytesPerHalf);

  const { accounting } = makeTraffic(1000);
  const purger = instance.spawn(['correlator', '-e', '1']);
  const began = performance.now();
  const times: Record<'radius' | 'lookup', number[]> = { radius: [], lookup: [] };
  const timed = async (what: keyof typeof times, work: () => Promise<unknown>): Promise<void> => {
    const from = performance.now();
    await work();
    times[what].push(performance.now() - from);
  };
  try {
    for (let turn = 0; ; turn++) {
      await timed('radius', () => wire.send(accounting.slice(turn, turn + 1)));
      await timed('lookup', () =>
        instance.api('/lookups', { ip: '203.0.113.1', port: 2000, time: new Date() }),
      );
      await sleep(200);
      const { connections, backlog } = await instance.api<Progress>('/status');
      if (connections.open === 0 && backlog <= 1) break;
    }
  } finally {
    wire.close();
    purger.kill();
    await once(purger, 'exit');
  }
  await instance.settled(halves);
  const [stored] = await instance.sql<{ rows: string }>('SELECT count(*) AS rows FROM connection_halves');
  console.log(`Purged to PostgreSQL in ${grouped((performance.now() - began) / SECOND)} s. Meanwhile:`);
  for (const [what, each] of Object.entries(times))
    console.log(`  ${what}: ${spread(each)}, at most ${grouped(Math.max(...each))} ms`);
  judge(`every half is stored: ${grouped(Number(stored?.rows))} are`, Number(stored?.rows) === open);
  judge('nothing waits a second', Math.max(...times.radius, ...times.lookup) < TARGET.stallMs);
}

export const memoryCommands = (): Command[] => [
  new Command('soak')
    .description('memory under lasting load')
    .option('--minutes <count>', 'how long', '10')
    .option('--rate <count>', 'events a second', '8000')
    .action(({ minutes, rate }: { minutes: string; rate: string }) => {
      const numbers = [
        readWholeNumber('--minutes', minutes, 2, 1440),
        readWholeNumber('--rate', rate, 2, 100_000),
      ] as const;
      return withRedis((instance, redis) => soak(instance, redis, ...numbers));
    }),
  new Command('purge')
    .description('keeping and purging connections that never close')
    .option('--halves <count>', 'how many', '1000000')
    .action(({ halves }: { halves: string }) => {
      const count = readWholeNumber('--halves', halves, 1000, 5_000_000);
      return withRedis((instance, redis) => purge(instance, redis, count));
    }),
];
