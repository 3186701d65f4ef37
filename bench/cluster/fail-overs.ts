import { setTimeout as sleep } from 'node:timers/promises';
import { floorTo, SECOND } from '#libs/domain';
import { until } from '#libs/harness';
import { Keys } from '#libs/queue';
import { live, type TrueConnection } from '#libs/simulator';
import type { Deployment } from './deployment';
import { ask, nameOf } from './questions';
import type { RedisNode } from './redis-cluster';
import { firewallOf, type Traffic } from './traffic';

interface FailOver {
  shard: number;
  /** The replica hears nothing for the master's last seconds, so something must be lost. */
  lagging: boolean;
  strike(master: RedisNode): Promise<void> | void;
  mend(master: RedisNode): Promise<void> | void;
}

const killed = { strike: (node) => node.kill(), mend: (node) => node.start() } satisfies Partial<FailOver>;

export const FAIL_OVERS = {
  'killed-master': { ...killed, shard: 1, lagging: false },
  'lagging-replica': { ...killed, shard: 0, lagging: true },
  'frozen-master': {
    shard: 0,
    lagging: false,
    strike: (node) => node.signal('SIGSTOP'),
    mend: (node) => node.signal('SIGCONT'),
  },
} satisfies Record<string, FailOver>;

export type FailOverName = keyof typeof FAIL_OVERS;

const PER_SECOND = 100;
const LONGEST_SECONDS = 2;
const LOOK_UPS = 20;

/** Sends what happens as it happens, so that a record's time is its arrival's, until the work is done. */
async function underTraffic(
  { second }: Deployment,
  traffic: Traffic,
  work: () => Promise<void>,
): Promise<void> {
  const { isp } = traffic;
  const send = (emissions: Parameters<Traffic['send']>[0]): Promise<void> =>
    traffic.send(emissions, [second], 0.1);
  const idleUntil = async (time: number): Promise<void> => {
    while (isp.now < time) await send(isp.second(0));
  };
  await idleUntil(Date.now() / SECOND - 1);
  const done = new AbortController();
  const flow = async (): Promise<void> => {
    isp.closeBy = isp.now + LONGEST_SECONDS;
    for await (const emissions of live(isp, PER_SECOND, done.signal, () => 1)) {
      await send(emissions);
      isp.closeBy = isp.now + LONGEST_SECONDS;
    }
  };
  await Promise.all([flow(), work().finally(() => done.abort())]);
  await idleUntil(isp.closeBy);
}

async function notStored({ first }: Deployment, connections: TrueConnection[]): Promise<TrueConnection[]> {
  const rows = await first.sql<{ name: string }>(
    `SELECT concat_ws(' ', host(public_ip), public_port, extract(epoch FROM started)::bigint) AS name
     FROM connections WHERE ended >= to_timestamp($1)`,
    [connections[0]?.started ?? 0],
  );
  const stored = new Set(rows.map(({ name }) => name));
  return connections.filter(
    ({ publicIp, publicPort, started }) => !stored.has(`${publicIp} ${publicPort} ${started}`),
  );
}

async function outsideGaps({ first }: Deployment, lost: TrueConnection[]): Promise<TrueConnection[]> {
  const rows = await first.sql<{ name: string }>(
    `SELECT concat_ws(' ', host(address), extract(epoch FROM minute)::bigint) AS name
     FROM device_minutes JOIN device_sources USING (device_id) WHERE lost > 0 AND channel = 'syslog'`,
  );
  const gaps = new Set(rows.map(({ name }) => name));
  return lost.filter(({ privateIp, started, ended }) =>
    [started, ended].every((time) => !gaps.has(`${firewallOf(privateIp)} ${floorTo(time, 60)}`)),
  );
}

/** A master fails under traffic. All must carry on while it is away, and what was lost must show as a gap. */
export async function failOver(
  deployment: Deployment,
  traffic: Traffic,
  name: FailOverName,
  tell: (news: string) => void,
): Promise<string[]> {
  const { redis, first } = deployment;
  const fault: FailOver = FAIL_OVERS[name];
  const pair = await redis.pairOf(new Keys('hb', fault.shard).shard);
  const { master } = pair;
  const before = traffic.connections.length;
  const noticed = (): number => deployment.output.split('recorded as a gap').length;
  const noticedBefore = noticed();
  let [struckAt, backAt] = [0, 0];
  await underTraffic(deployment, traffic, async () => {
    if (fault.lagging) await redis.cutOff(pair);
    const { lines } = traffic;
    await until('traffic', () => traffic.lines > lines);
    // Time for those opens to reach the master, and too little for their closes.
    await sleep(SECOND);
    struckAt = Date.now();
    await redis.failOver(pair, async () => fault.strike(master));
    const sent = traffic.connections.length;
    await until('new connections to be stored', async () => {
      const since = traffic.connections.slice(sent, sent + PER_SECOND);
      return since.length > 0 && (await notStored(deployment, since)).length === 0;
    });
    backAt = Date.now();
  });
  await until('the fail-over to be noticed', () => noticed() > noticedBefore);
  const during = traffic.connections.slice(before);
  await until(
    'the last connections',
    async () => (await notStored(deployment, during.slice(-PER_SECOND))).length === 0,
  );
  await deployment.settled('the backlog');
  const lost = await notStored(deployment, during);
  await until('every loss to lie in a gap', async () => (await outsideGaps(deployment, lost)).length === 0);

  const problems =
    fault.lagging && lost.length === 0 ? [`${name}: nothing was lost, so gaps are not tested`] : [];
  for (const connection of lost.slice(0, LOOK_UPS)) {
    const { said, warnings } = await ask(first, connection, connection.started);
    if (
      said !== `identified ${connection.username}` &&
      !(said === 'none' && warnings.includes('logging-gap'))
    )
      problems.push(
        `${name}: ${nameOf(connection)} was lost, and the answer is ${said} (${warnings.join()})`,
      );
  }
  await fault.mend(master);
  await redis.whole();
  const seconds = Math.round((backAt - struckAt) / SECOND);
  tell(
    `${name}: storing again after ${seconds} s; ${lost.length} of ${during.length} connections lost, all within a gap`,
  );
  return problems;
}
