import type { Command } from 'commander';
import type { Settings } from '#libs/config';
import {
  PERIOD_ACTIONS,
  type PeriodAction,
  readInstant,
  readPeriod,
  readText,
  type StoragePeriod,
} from '#libs/domain';
import type { NewHold } from '#libs/database';
import { absolute, label, readBy, whole, yesOrNo } from '../flag-values';
import type { VolumeFlags } from './volumes';

const ACTIONS: Record<PeriodAction, string> = {
  detach: 'take a day or a year out of searches, leaving it in PostgreSQL',
  attach: 'put a detached one back',
  archive: 'move it to the archive now',
  restore: 'move it from the archive back to PostgreSQL',
  verify: 'check its files against their checksums',
};

const id = whole(1, 2 ** 31 - 1);
const gibibytes = (text: string): number | 'none' => (text === 'none' ? text : whole(0, 10_000_000)(text));
const LIMIT = ['--limit-gib <size>', 'put no new day there beyond this size, or "none"'] as const;

function addVolumeCommands(storage: Command, settings: () => Settings): void {
  const volumes = storage
    .command('volumes')
    .description("list the archive's directories, or add, change or remove one");
  volumes
    .command('list', { isDefault: true })
    .description('list them, with growth and the days until each disk is full')
    .action(async () => (await import('./volumes.js')).showDisks(settings()));
  volumes
    .command('add')
    .description('add a directory')
    .argument('<directory>', 'it must exist', absolute)
    .option(...LIMIT, gibibytes)
    .action(async (directory: string, flags: VolumeFlags) =>
      (await import('./volumes.js')).add(settings(), directory, flags),
    );
  volumes
    .command('set')
    .description('change one')
    .argument('<id>', 'as listed', id)
    .option('--path <directory>', 'where it is mounted now', absolute)
    .option('--accepting <yes|no>', 'whether new days may go there', yesOrNo)
    .option(...LIMIT, gibibytes)
    .action(async (volume: number, flags: VolumeFlags) =>
      (await import('./volumes.js')).set(settings(), volume, flags),
    );
  volumes
    .command('remove')
    .description('forget an empty one')
    .argument('<id>', 'as listed', id)
    .action(async (volume: number) => (await import('./volumes.js')).remove(settings(), volume));
}

function addHoldCommands(storage: Command, settings: () => Settings): void {
  const holds = storage.command('holds').description('list the legal holds, or place or release one');
  holds
    .command('list', { isDefault: true })
    .description('list them')
    .action(async () => (await import('./holds.js')).list(settings()));
  holds
    .command('place')
    .description('keep records whatever retention says')
    .requiredOption('--from <time>', 'such as 2026-03-04T00:00:00Z', readBy(readInstant))
    .requiredOption('--to <time>', 'whole UTC days are kept', readBy(readInstant))
    .requiredOption(
      '--reason <text>',
      'why',
      readBy((field, text) => readText(field, text, 500)),
    )
    .option(
      '--username <name>',
      "keep only this subscriber's",
      readBy((field, text) => readText(field, text, 253)),
    )
    .option('--reference <text>', 'a case reference', label)
    .action(async (hold: NewHold) => (await import('./holds.js')).place(settings(), hold));
  holds
    .command('release')
    .description('end one')
    .argument('<id>', 'as listed', id)
    .action(async (hold: number) => (await import('./holds.js')).release(settings(), hold));
}

export function addStorageCommands(program: Command, settings: () => Settings): void {
  const storage = program
    .command('storage')
    .description('see and move days of connections and years of sessions');
  storage
    .command('list', { isDefault: true })
    .description('list them, with place, rows and size')
    .action(async () => (await import('./periods.js')).list(settings()));
  for (const action of PERIOD_ACTIONS) {
    storage
      .command(action)
      .description(ACTIONS[action])
      .argument(
        '<period...>',
        'days such as 2026-03-04, or years of sessions such as 2025',
        (text: string, earlier: StoragePeriod[] = []) => [...earlier, readBy(readPeriod)(text)],
      )
      .option('--dry-run', 'say what would be done', false)
      .action(async (periods: StoragePeriod[], { dryRun }: { dryRun: boolean }) =>
        (await import('./periods.js')).act(settings(), action, periods, dryRun),
      );
  }
  addVolumeCommands(storage, settings);
  addHoldCommands(storage, settings);
}
