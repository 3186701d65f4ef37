import { availableParallelism, cpus } from 'node:os';
import { Command, Option } from 'commander';
import { exitWith } from '#libs/config';
import { readWholeNumber } from '#libs/domain';
import { type Measured, measureIngest } from './ingest';
import { makeTraffic, SUBSCRIBERS } from './traffic';

const TARGET = 40_000;

const grouped = (value: number): string => Math.round(value).toLocaleString('en');

function report(title: string, measured: Measured): void {
  const { lookupMilliseconds: times, cpuPerEvent } = measured;
  const percentile = (share: number): string | undefined =>
    times[Math.floor(times.length * share)]?.toFixed(1);
  const cpu = cpuPerEvent
    .filter(([, spent]) => spent >= 0.05)
    .map(([name, spent]) => `${name} ${spent.toFixed(1)}`);
  console.log(`
${title}
  Socket to committed row     ${grouped(measured.eventsPerSecond)} events/s
  Lost                        ${measured.missing} connections, ${measured.dropped} datagrams
  CPU an event, microseconds  ${cpu.join(', ')}
  A row with its indexes      ${grouped(measured.bytesPerRow)} bytes
  Look-up over HTTP, at rest  ${percentile(0.5)} ms median, ${percentile(0.95)} ms p95, ${measured.wrongAnswers} wrong of ${times.length}
  RADIUS, synced and answered ${grouped(measured.radiusPerSecond)} requests/s`);
}

async function main(): Promise<void> {
  const options = new Command('npm run bench --')
    .option('--connections <count>', 'each is two events', '1000000')
    .addOption(new Option('--only <transport>', 'leave the other run out').choices(['tcp', 'udp']))
    .parse()
    .opts<{ connections: string; only?: string }>();
  const traffic = makeTraffic(readWholeNumber('--connections', options.connections, 1000, 5_000_000));
  console.log(
    `${availableParallelism()} cores of ${cpus()[0]?.model}, Node ${process.version}; the sender runs on them too.`,
  );
  console.log(`${grouped(traffic.events)} Cisco ASA events from ${grouped(SUBSCRIBERS)} subscribers.`);
  const runs = [
    { transport: 'tcp', rate: Infinity, least: TARGET, title: 'TCP, as fast as it is taken' },
    { transport: 'udp', rate: TARGET, least: 0, title: `UDP, sent at ${grouped(TARGET)} events/s` },
  ] as const;
  for (const { transport, rate, least, title } of runs) {
    if (options.only !== undefined && options.only !== transport) continue;
    const measured = await measureIngest(traffic, transport, rate);
    report(title, measured);
    if (measured.eventsPerSecond >= least && measured.missing === 0 && measured.wrongAnswers === 0) continue;
    console.log(`  Short of the target: ${grouped(TARGET)} events/s, none lost and no answer wrong.`);
    process.exitCode = 1;
  }
}

main().catch(exitWith);
