import type { Command } from 'commander';
import type { Settings } from '#libs/config';
import { absolute } from '../flag-values';

export function addBackupCommands(program: Command, settings: () => Settings): void {
  const backup = program
    .command('backup')
    .description('copy a whole installation, or restore one from its copy');
  backup
    .command('create')
    .description('copy the database, the archive and the keys, while it runs')
    .argument('<directory>', 'empty, or an earlier backup to bring up to date', absolute)
    .action(async (directory: string) => (await import('./create.js')).createBackup(settings(), directory));
  backup
    .command('restore')
    .description('fill a new data directory or an empty database, while nothing runs')
    .argument('<directory>', 'the backup', absolute)
    .option('--volume <old=new...>', "put a volume's files in another directory", [])
    .action(async (directory: string, { volume }: { volume: string[] }) =>
      (await import('./restore.js')).restoreBackup(settings(), directory, volume),
    );
}
