import { Module } from '@nestjs/common';
import { appSettings, exitWith, serverUrl } from '#libs/config';
import { DatabaseModule, openDatabase } from '#libs/database';
import { Maintainer, runNow } from '#libs/maintenance';
import { runApp } from '#libs/runtime';
import { configureLog } from '#libs/telemetry';
import { Schedule } from './schedule';

@Module({ imports: [DatabaseModule], providers: [Schedule] })
class MaintenanceModule {}

/** Needs PostgreSQL alone. */
async function runOnce(args: string[]): Promise<void> {
  const settings = appSettings('maintenance', args);
  configureLog('maintenance', settings);
  const database = await openDatabase(serverUrl(settings, 'DATABASE_URL'), 'maintenance');
  const order = {
    action: 'maintain',
    period: null,
    dryRun: args.includes('--dry-run'),
    requestedBy: args.includes('--scheduled') ? null : 'maintenance --once',
  } as const;
  await runNow(new Maintainer(database, settings), order).finally(() => database.destroy());
}

const args = process.argv.slice(2);
if (['--once', '--scheduled', '--dry-run'].some((name) => args.includes(name))) runOnce(args).catch(exitWith);
else runApp('maintenance', MaintenanceModule);
