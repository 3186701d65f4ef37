import { openSync } from 'node:fs';
import { resolve } from 'node:path';
import type { DataSource } from 'typeorm';
import { type Settings, Vault } from '#libs/config';
import { AuditTrail, CustomFormats, Devices, SiteSettingsStore } from '#libs/database';
import { InvalidInput, isoOrNull, messageOf } from '#libs/domain';
import { LineFilter } from '#libs/nat-formats';
import { operator } from '../admin/operator';
import { withDatabase } from '../admin/with-database';
import { DeviceChooser } from './device-chooser';
import { findFiles, type FoundFile } from './files/find-files';
import { ImportRun } from './import-run';
import { ImportStore } from './import-store';
import { type ImportOptions, STANDARD_INPUT } from './options';
import { countsInWords, printable } from './report';
import type { SyslogRules } from './syslog/syslog-reader';

const PATHS_AUDITED = 100;
const INTERRUPTED = 130;

function checkOptions(paths: string[], files: FoundFile[], { follow, since, until }: ImportOptions): void {
  if (follow && (paths.length > 1 || files[0]?.path !== paths[0] || files[0]?.size === null))
    throw new InvalidInput('--follow', 'takes one file, and no folder or pipe');
  if (since !== undefined && until !== undefined && until <= since)
    throw new InvalidInput('--until', 'must be later than --since');
}

function openListing(path: string): number {
  try {
    return openSync(path, 'wx');
  } catch (error) {
    throw new InvalidInput('--unreadable', `must name a new file: ${messageOf(error)}`);
  }
}

/** The formats and filters in force, which may change during a long import. */
function syslogRules(database: DataSource, settings: Settings): () => Promise<SyslogRules> {
  const [formats, site] = [new CustomFormats(database), new SiteSettingsStore(database)];
  return async () => {
    const { ports, patterns } = (await site.recent()).filters;
    const set = await formats.recent();
    const filter = new LineFilter(
      ports ?? settings.HB_FILTER_PORTS,
      patterns ?? settings.HB_FILTER_PATTERNS,
      set.custom,
    );
    return { formats: set, filter };
  };
}

/** The first signal ends the reading, and what was read is stored. A second ends the process. */
function untilSignalled(): AbortSignal {
  const stop = new AbortController();
  for (const name of ['SIGINT', 'SIGTERM'])
    process.on(name, () => (stop.signal.aborted ? process.exit(INTERRUPTED) : stop.abort()));
  return stop.signal;
}

/** Resolves to the exit status. */
export async function importFiles(
  settings: Settings,
  paths: string[],
  options: ImportOptions,
): Promise<number> {
  const files = await findFiles(paths);
  checkOptions(paths, files, options);
  const { dryRun, follow, since = null, until = null } = options;
  return withDatabase(settings, async (database) => {
    const audit = async (action: string, more: object, resultCount?: number): Promise<void> => {
      const named = paths
        .slice(0, PATHS_AUDITED)
        .map((path) => (path === STANDARD_INPUT ? path : resolve(path)));
      const parameters = { paths: named, files: files.length, ...more };
      if (!dryRun) await new AuditTrail(database).append(operator(), { action, parameters, resultCount });
    };
    const devices = await DeviceChooser.open(new Devices(database), options.device, dryRun);
    const listing = options.unreadable === undefined ? undefined : openListing(options.unreadable);
    const store = new ImportStore(database, new Vault(settings), dryRun);
    const signal = untilSignalled();
    // Before the first record, so that an import that is killed has left its mark too.
    await audit('import.start', { ...options, since: isoOrNull(since), until: isoOrNull(until) });
    const run = new ImportRun(
      { options, devices, store, rules: syslogRules(database, settings), signal, listing },
      files,
    );
    await run.run();

    const { counts, failedFiles } = run;
    const interrupted = signal.aborted && !follow;
    await audit('import.end', { ...counts, failedFiles, interrupted }, counts.stored);
    const closing = [
      ...devices.notes,
      `Total: ${countsInWords(counts, dryRun)}.${dryRun ? ' This was a dry run, and nothing was changed.' : ''}`,
      ...(failedFiles > 0 ? [`${failedFiles} of ${files.length} files could not be imported whole.`] : []),
      ...(interrupted ? ['Interrupted. Run the same command again: nothing is stored twice.'] : []),
    ];
    process.stdout.write(`${closing.map(printable).join('\n')}\n`);
    return interrupted ? INTERRUPTED : failedFiles > 0 ? 1 : 0;
  });
}
