import { setTimeout as sleep } from 'node:timers/promises';
import { Command } from 'commander';
import { HOUR, readWholeNumber, SECOND } from '#libs/domain';
import type { RunningInstance } from '#libs/harness';
import { accountingPacket, history, Isp, RadiusClient } from '#libs/simulator';
import { watchCpu } from './cpu';
import { percentile } from './lookups';
import { cpuText, grouped, judge } from './report';
import { flood, makeTraffic, SUBSCRIBERS, type Traffic } from './traffic';
import { withInstance } from './with-instance';

const TARGET = { perSecond: 10_000, p99Ms: 100 };
/** Each has RADIUS's 256 identifiers. */
const SOCKETS = 4;
const LANES = SOCKETS * 256;
const STEADY = { perSecond: 1000, seconds: 15 };

export interface RadiusFigures {
  requests: number;
  answeredPerSecond: number;
  /** Until the last is committed in PostgreSQL. */
  storedPerSecond: number;
  /** Microseconds, by process. */
  cpuPerRequest: [string, number][];
  /** From when each request was due, so that a stall counts against all that it delays. */
  duringFlood: { requests: number; p50Ms: number; p99Ms: number };
  /** Answered, and not in the database. */
  missing: number;
}

/** Made beforehand: encoding one takes longer than answering it. */
function makePackets(count: number, secret: string): Buffer[] {
  const now = Math.floor(Date.now() / SECOND);
  const seconds = Math.ceil(count / SUBSCRIBERS) * (HOUR / SECOND);
  const isp = new Isp({ seed: 2, subscribers: SUBSCRIBERS, start: now - seconds, dnsShare: 0 });
  const packets: Buffer[] = [];
  for (const record of history(isp, seconds, 0)) {
    if (typeof record === 'string') continue;
    if (packets.push(accountingPacket(record, packets.length % 256, secret, now)) === count) break;
  }
  return packets;
}

type Ask = (index: number) => Promise<void>;

/** Packets that share a socket and an identifier are a lane, and wait for each other. */
async function inLanes(
  from: number,
  to: number,
  each: (index: number) => Promise<unknown>,
  stop?: AbortSignal,
): Promise<void> {
  const lane = async (_: unknown, first: number): Promise<void> => {
    for (let index = from + first; index < to && !stop?.aborted; index += LANES) await each(index);
  };
  await Promise.all(Array.from({ length: LANES }, lane));
}

/** Milliseconds for each request, until the flood is stored or the packets run out. */
async function duringFlood(
  instance: RunningInstance,
  traffic: Traffic,
  from: number,
  to: number,
  ask: Ask,
): Promise<number[]> {
  const over = new AbortController();
  const times: number[] = [];
  const began = performance.now();
  const timed = async (index: number): Promise<void> => {
    const due = began + ((index - from) / STEADY.perSecond) * SECOND;
    await sleep(Math.max(0, due - performance.now()));
    if (over.signal.aborted) return;
    await ask(index);
    times.push(performance.now() - due);
  };
  const stored = flood(instance.target().syslogPort, traffic).then(() =>
    instance.settled(traffic.events, 600),
  );
  await Promise.all([stored.finally(() => over.abort()), inLanes(from, to, timed, over.signal)]);
  return times;
}

/** Needs a new instance. First as fast as it answers, and then at a steady rate while TCP syslog floods it. */
export async function measureRadius(
  instance: RunningInstance,
  requests = 100_000,
  traffic = makeTraffic(300_000),
): Promise<RadiusFigures> {
  const { host, radiusPort, radiusSecret } = instance.target();
  const packets = makePackets(requests + STEADY.perSecond * STEADY.seconds, radiusSecret);
  const clients = Array.from({ length: SOCKETS }, () => new RadiusClient(host, radiusPort, radiusSecret));
  const ask: Ask = async (index) => {
    const [client, packet] = [clients[Math.floor(index / 256) % SOCKETS], packets[index]];
    if (!client || !packet) throw new Error('The simulator made too few accounting records.');
    await client.ask(packet);
  };
  const stored = async (): Promise<number> =>
    Number((await instance.sql<{ count: string }>('SELECT count(*) FROM accounting_records'))[0]?.count);
  try {
    const [cpu, own, began] = [watchCpu(instance.processes()), process.cpuUsage(), performance.now()];
    const rate = (): number => (requests * SECOND) / (performance.now() - began);
    await inLanes(0, requests, ask);
    const answeredPerSecond = rate();
    const { user, system } = process.cpuUsage(own);
    await instance.settled(0, 600);
    const storedPerSecond = rate();
    const spent: [string, number][] = [['sender', user + system], ...cpu()];
    const times = await duringFlood(instance, traffic, requests, packets.length, ask);
    await instance.settled(0, 600);
    return {
      requests,
      answeredPerSecond,
      storedPerSecond,
      cpuPerRequest: spent.map(([name, total]) => [name, total / requests]),
      duringFlood: { requests: times.length, p50Ms: percentile(times, 0.5), p99Ms: percentile(times, 0.99) },
      missing: requests + times.length - (await stored()),
    };
  } finally {
    for (const client of clients) client.close();
  }
}

export function reportRadius({ duringFlood: flooded, ...figures }: RadiusFigures): void {
  console.log(`
RADIUS, ${grouped(figures.requests)} requests of ${grouped(SUBSCRIBERS)} subscribers, ${grouped(LANES)} in flight
  Synced and answered           ${grouped(figures.answeredPerSecond)} requests/s
  Stored in PostgreSQL          ${grouped(figures.storedPerSecond)} requests/s
  CPU a request, microseconds   ${cpuText(figures.cpuPerRequest)}
  ${grouped(STEADY.perSecond)}/s during a syslog flood ${grouped(flooded.p50Ms)} ms median, ${grouped(flooded.p99Ms)} ms p99, of ${grouped(flooded.requests)}`);
  judge(`${grouped(TARGET.perSecond)} requests/s answered`, figures.answeredPerSecond >= TARGET.perSecond);
  judge(`p99 within ${TARGET.p99Ms} ms during the flood`, flooded.p99Ms <= TARGET.p99Ms);
  judge('every answered request stored once', figures.missing === 0);
}

export const radiusCommand = (): Command =>
  new Command('radius')
    .description('accounting requests answered and stored, and their delay during a syslog flood')
    .option('--requests <count>', 'sent as fast as they are answered', '100000')
    .option('--connections <count>', 'in the flood; each is two events', '300000')
    .action(async (options: { requests: string; connections: string }) => {
      const requests = readWholeNumber('--requests', options.requests, 1000, 2_000_000);
      const traffic = makeTraffic(readWholeNumber('--connections', options.connections, 1000, 5_000_000));
      reportRadius(await withInstance((instance) => measureRadius(instance, requests, traffic)));
    });
