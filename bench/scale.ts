// Whether a large table slows ingest or look-ups, and how soon a packet can be found.
import { setTimeout as sleep } from 'node:timers/promises';
import { Command } from 'commander';
import { floorTo, iso, MINUTE, PROTOCOLS, readWholeNumber, SECOND } from '#libs/domain';
import { type RunningInstance, until } from '#libs/harness';
import { Wire } from '#libs/simulator';
import { loadHistory } from './history';
import { timeIngest } from './ingest';
import { lookupMs, percentile, spread } from './lookups';
import { cpuText, grouped, judge } from './report';
import { CONNECTIONS_A_SECOND, flood, linesOf, makeTraffic, type Traffic } from './traffic';
import { withInstance } from './with-instance';

const STEADY = { rate: 20_000, seconds: 20 };
const TARGET = { lookupMs: 20, searchableMs: 2 * SECOND, slowerIngest: 0.25, slowerLookup: 0.5 };
const SUBSCRIBERS = 500;
const PAUSE_MS = 50;

type Parts = [fast: Traffic, forLookups: Traffic, forSearches: Traffic];

interface Figures {
  eventsPerSecond: number;
  lookups: number[];
  searchable: number[];
}

/** Times something again and again, for as long as the work lasts. */
async function during(work: Promise<unknown>, timed: (turn: number) => Promise<number>): Promise<number[]> {
  let working = true;
  const done = work.finally(() => (working = false));
  const times: number[] = [];
  for (; working; await sleep(PAUSE_MS)) times.push(await timed(times.length));
  await done;
  return times;
}

/** From sending a translation's close, which is whole in itself, until a search lists it. */
async function searchableMs(instance: RunningInstance, wire: Wire, turn: number): Promise<number> {
  const [at, port] = [floorTo(Date.now(), SECOND), String(1024 + turn)];
  const query = new URLSearchParams({
    from: iso(at - MINUTE),
    to: iso(at + MINUTE),
    publicIp: '192.0.2.200',
    publicPort: port,
    protocol: String(PROTOCOLS.tcp),
  });
  const began = performance.now();
  await wire.send([
    `<166>${iso(at)} cgn1 : %ASA-6-305012: Teardown dynamic TCP translation from inside:100.66.0.1/${port} to outside:192.0.2.200/${port} duration 0:00:01`,
  ]);
  await until('the connection to be found', async () => {
    await sleep(PAUSE_MS);
    return (await instance.api<{ items: unknown[] }>(`/connections?${query.toString()}`)).items.length > 0;
  });
  return performance.now() - began;
}

async function measure(
  instance: RunningInstance,
  rows: number,
  [fast, forLookups, forSearches]: Parts,
): Promise<Figures> {
  const span = (rows / CONNECTIONS_A_SECOND) * SECOND;
  const history = await loadHistory(instance, rows, SUBSCRIBERS, 1000, span);
  await instance.sql('CHECKPOINT');
  const lookUp = (turn: number): Promise<number> => lookupMs(instance, history, turn * 37);
  const atRest: number[] = [];
  while (atRest.length < 200) atRest.push(await lookUp(atRest.length));

  const flooding = timeIngest(instance, fast.events, () => flood(instance.settings.HB_SYSLOG_PORT, fast));
  const flooded = await during(flooding, lookUp);
  const { eventsPerSecond, cpuPerEvent } = await flooding;

  const [wire, marker] = [await Wire.to(instance.target()), await Wire.to(instance.target())];
  const steadily = (traffic: Traffic): Promise<void> => wire.send(linesOf(traffic), STEADY.rate);
  // In turn: searching again and again for a packet is a load of its own, which the look-ups would measure.
  const lookups = await during(steadily(forLookups), lookUp);
  const searchable = await during(steadily(forSearches), (turn) => searchableMs(instance, marker, turn));
  for (const each of [wire, marker]) each.close();
  console.log(`
${grouped(rows)} rows
  Ingest, flat out            ${grouped(eventsPerSecond)} events/s
  CPU an event, microseconds  ${cpuText(cpuPerEvent)}
  Look-up at rest             ${spread(atRest)}
  Look-up at ${grouped(STEADY.rate)} events/s  ${spread(lookups)}
  Look-up, ingest flat out    ${spread(flooded)}
  Packet to searchable        ${spread(searchable)}, at most ${grouped(Math.max(...searchable))} ms`);
  return { eventsPerSecond, lookups, searchable };
}

export const scaleCommand = (): Command =>
  new Command('scale')
    .description('ingest and look-ups in a large table, against one a tenth the size')
    .option('--rows <count>', 'in the large one', '20000000')
    .option('--connections <count>', 'to send to each, flat out', '500000')
    .action(async (options: { rows: string; connections: string }) => {
      const rows = readWholeNumber('--rows', options.rows, 100_000, 200_000_000);
      const traffic: Parts = [
        makeTraffic(readWholeNumber('--connections', options.connections, 1000, 5_000_000)),
        makeTraffic((STEADY.rate * STEADY.seconds) / 2, 2),
        makeTraffic((STEADY.rate * STEADY.seconds) / 2, 3),
      ];
      const large = await withInstance((instance) => measure(instance, rows, traffic));
      const small = await withInstance((instance) => measure(instance, Math.ceil(rows / 10), traffic));
      console.log();
      judge(
        `look-up p95 under ${TARGET.lookupMs} ms during ingest`,
        percentile(large.lookups, 0.95) < TARGET.lookupMs,
      );
      judge('packet to searchable under 2 s', Math.max(...large.searchable) < TARGET.searchableMs);
      judge(
        `ingest within ${TARGET.slowerIngest * 100}% of the small table's`,
        large.eventsPerSecond >= small.eventsPerSecond * (1 - TARGET.slowerIngest),
      );
      judge(
        `the median look-up within ${TARGET.slowerLookup * 100}% of the small table's`,
        percentile(large.lookups, 0.5) <= percentile(small.lookups, 0.5) * (1 + TARGET.slowerLookup),
      );
    });
