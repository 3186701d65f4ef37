import { type Command, Option } from 'commander';
import type { Settings } from '#libs/config';
import { EARLIEST_BELIEVABLE, readInstant, readTimeZone } from '#libs/domain';
import { label, readBy, whole } from '../flag-values';
import { FILE_KINDS, type ImportOptions } from './options';

export function addImportCommand(program: Command, settings: () => Settings): void {
  const firstYear = new Date(EARLIEST_BELIEVABLE).getUTCFullYear();
  program
    .command('import')
    .description('store history from syslog files, FreeRADIUS detail files or radacct as CSV')
    .argument('<paths...>', 'files, plain or gzip; folders; or - for standard input')
    .option(
      '--device <device>',
      'its name or address (default: the host or NAS that each record names)',
      label,
    )
    .option(
      '--time-zone <zone>',
      "for times that name none (default: the device's, if set)",
      readBy(readTimeZone),
    )
    .option('--year <year>', 'of the first line, for times that name none', whole(firstYear, 9000))
    .addOption(new Option('--kind <kind>', 'what the files hold (default: detected)').choices(FILE_KINDS))
    .addOption(
      new Option('--date-order <order>', 'for dates such as 04/03/2025').choices(['dmy', 'mdy', 'ymd']),
    )
    .option('--encoding <name>', 'of a CSV file that is not Unicode, such as windows-1252')
    .option('--since <time>', 'ignore records from before this', readBy(readInstant))
    .option('--until <time>', 'ignore records from this on', readBy(readInstant))
    .option('--follow', 'go on reading one file as it grows and is rotated, until stopped', false)
    .option('--unreadable <file>', 'list every unreadable line in this new file')
    .option('--dry-run', 'read and count, and store nothing', false)
    .action(async (paths: string[], options: ImportOptions) => {
      const status = await (await import('./import-files.js')).importFiles(settings(), paths, options);
      // Standard input may still be open.
      process.stdout.write('', () => process.exit(status));
    });
}
