import { availableParallelism, cpus } from 'node:os';
import { Command, Option } from 'commander';
import { exitWith } from '#libs/config';
import { readWholeNumber } from '#libs/domain';
import { measureArchive } from './archive';
import { bulkCommand } from './bulk';
import { measureExport } from './export';
import { flowsCommand } from './flows';
import { measureImport } from './import';
import { ingestCommand } from './ingest';
import { measureParsers } from './parsers';
import { radiusCommand } from './radius';
import { measureReading } from './reading';
import { scaleCommand } from './scale';
import { memoryCommands } from './soak';
import { withInstance } from './with-instance';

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
bench.addCommand(ingestCommand(), { isDefault: true });
for (const command of [scaleCommand(), ...memoryCommands()]) bench.addCommand(command);
bench
  .command('import')
  .description('memory and speed of an import')
  .option('--connections <count>', 'each is two lines', '3000000')
  .option('--open <count>', 'how many are open at any moment (default: 20000, or all if they are fewer)')
  .action(async (options: { connections: string; open?: string }) => {
    const connections = readWholeNumber('--connections', options.connections, 1000, 100_000_000);
    const open = readWholeNumber('--open', options.open ?? Math.min(20_000, connections), 0, connections);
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
bench.addCommand(radiusCommand());
bench
  .command('parsers')
  .description('lines a second through each NAT log parser, on one core')
  .option('--lines <count>', 'for each style of line, in each of three rounds', '200000')
  .action(measureParsers);
bench.parseAsync().catch(exitWith);
