import { availableParallelism, cpus } from 'node:os';
import { Command, Option } from 'commander';
import { exitWith } from '#libs/config';
import { readWholeNumber } from '#libs/domain';
import { measureArchive } from './archive';
import { bulkCommand } from './bulk';
import { measureExport } from './export';
import { flowsCommand } from './flows';
import { measureImport } from './import';
import { type Measured, measureIngest } from './ingest';
import { measureParsers } from './parsers';
import { measureReading } from './reading';
import { makeTraffic, SUBSCRIBERS } from './traffic';
import { withInstance } from './with-instance';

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

async function ingest(options: { connections: string; only?: string }): Promise<void> {
  const traffic = makeTraffic(readWholeNumber('--connections', options.connections, 1000, 5_000_000));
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

async function reading(options: { connections: string; subscribers: string }): Promise<void> {
  const connections = readWholeNumber('--connections', options.connections, 100_000, 100_000_000);
  const subscribers = readWholeNumber('--subscribers', options.subscribers, 10, 60_000);
  if (!(await withInstance((instance) => measureReading(instance, connections, subscribers))))
    process.exitCode = 1;
}

async function exporting({ rows, format }: { rows: string; format: string }): Promise<void> {
  const count = readWholeNumber('--rows', rows, 1000, 10_000_000);
  if (!(await withInstance((instance) => measureExport(instance, count, format)))) process.exitCode = 1;
}

async function archiving(options: { connections: string; days: string }): Promise<void> {
  const connections = readWholeNumber('--connections', options.connections, 10_000, 30_000_000);
  const days = readWholeNumber('--days', options.days, 5, 2000);
  if (!(await withInstance((instance) => measureArchive(instance, connections, days)))) process.exitCode = 1;
}

const bench = new Command('npm run bench --').hook('preAction', () =>
  console.log(
    `${availableParallelism()} cores of ${cpus()[0]?.model}, Node ${process.version}; the client runs on them too.`,
  ),
);
bench
  .command('ingest', { isDefault: true })
  .description('from the socket to the committed row')
  .option('--connections <count>', 'each is two events', '1000000')
  .addOption(new Option('--only <transport>', 'leave the other run out').choices(['tcp', 'udp']))
  .action(ingest);
bench
  .command('import')
  .description('memory and speed of an import')
  .option('--connections <count>', 'each is two lines', '3000000')
  .option('--open <count>', 'how many are open at any moment', '20000')
  .action(async (options: { connections: string; open: string }) => {
    const connections = readWholeNumber('--connections', options.connections, 1000, 100_000_000);
    const open = readWholeNumber('--open', options.open, 0, connections);
    if (!(await withInstance((instance) => measureImport(instance, connections, open)))) process.exitCode = 1;
  });
bench
  .command('reading')
  .description('searches and summaries')
  .option('--connections <count>', 'rows to load', '10000000')
  .option('--subscribers <count>', 'each with a year of sessions', '2000')
  .action(reading);
bench
  .command('export')
  .description("a large export's memory, and look-ups meanwhile")
  .option('--rows <count>', 'connections to load and export', '1000000')
  .addOption(new Option('--format <format>', 'of the file').choices(['xlsx', 'csv']).default('xlsx'))
  .action(exporting);
bench
  .command('archive')
  .description("a day's size and move, and look-ups in the archive")
  .option('--connections <count>', 'in the day that is measured', '3000000')
  .option('--days <count>', 'how many are archived in the end', '400')
  .action(archiving);
bench.addCommand(bulkCommand());
bench.addCommand(flowsCommand());
bench
  .command('parsers')
  .description('lines a second through each NAT log parser, on one core')
  .option('--lines <count>', 'for each style of line, in each of three rounds', '200000')
  .action(measureParsers);
bench.parseAsync().catch(exitWith);
