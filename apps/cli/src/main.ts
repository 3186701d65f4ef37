// Each command loads its own code when it runs, so that an app started here carries none of the others'.
import { pathToFileURL } from 'node:url';
import { Command } from 'commander';
import {
  APP_NAMES,
  APPS,
  type Environment,
  exitWith,
  parseSettings,
  readEnvironment,
  type Settings,
} from '#libs/config';
import { addDeviceCommands } from './admin/device-commands';
import { mainFileOf } from './app-files';
import { addBackupCommands } from './backup/commands';
import { addCaseCommands } from './cases/commands';
import { addCustomerCommands } from './customers/command';
import { demoEnvironment } from './demo/demo-environment';
import { addImportCommand } from './import/command';
import { addBulkCommand } from './lookup/bulk-command';
import { addLookupCommand } from './lookup/command';
import { addSimulateCommand } from './simulate/command';
import { addStorageCommands } from './storage/commands';

const program = new Command('hummingbird')
  .description('Who held this public address and port at this time?')
  .option('--demo', 'use a simulated ISP, in a data directory of its own')
  .configureHelp({ showGlobalOptions: true, subcommandTerm: (command) => command.name() })
  .showSuggestionAfterError();

const isDemo = (): boolean => program.opts<{ demo?: true }>().demo === true;
const environment = (): Environment => (isDemo() ? demoEnvironment(readEnvironment()) : readEnvironment());
const settings = (): Settings => parseSettings(environment());

/** Ends the process once its output is written, whatever is still open. */
const finish = (): void => void process.stdout.write('', () => process.exit());

program
  .command('up')
  .description('run private servers, unless their URLs are given, and every app')
  .action(async () => {
    await (await import('./up/up.js')).up(environment(), isDemo());
    finish();
  });

program
  .command('migrate')
  .description("bring the database's schema up to date, as every app does when it starts")
  .action(async () => (await import('./admin/migrate.js')).migrate(settings()));

program
  .command('status')
  .description('show which apps run, their rates, and what waits at each stage; exit 1 on a problem')
  .option('--json', 'print it as the API gives it', false)
  .action(async ({ json }: { json: boolean }) => {
    await (await import('./status/status.js')).status(settings(), json);
    finish();
  });

program
  .command('check')
  .description('check settings, servers, ports, buffers and disks, changing nothing; exit 1 on a fault')
  .option('--strict', 'exit 1 on a warning too', false)
  .option('--json', 'print it as JSON', false)
  .action(async (options: { json: boolean; strict: boolean }) => {
    await (await import('./check/check.js')).check(environment, options);
    finish();
  });

addLookupCommand(program, settings);
addBulkCommand(program, settings);
addSimulateCommand(program, settings);
addImportCommand(program, settings);
addCustomerCommands(program, settings);
addCaseCommands(program, settings);
addDeviceCommands(program, settings);

program
  .command('reset-password')
  .description('give a user a new, generated password')
  .argument('<username>')
  .option('--unlock', 'also enable the user, and remove their authenticator', false)
  .action(async (username: string, { unlock }: { unlock: boolean }) =>
    (await import('./admin/reset-password.js')).resetPassword(settings(), username, unlock),
  );

program
  .command('audit')
  .description('check the audit trail')
  .command('verify')
  .description('check every hash of the chain, and print its head')
  .option('--head <id:hash>', 'a head from an earlier check, which the chain must still hold')
  .action(async ({ head }: { head?: string }) =>
    (await import('./admin/verify-audit.js')).verifyAuditTrail(settings(), head),
  );

addStorageCommands(program, settings);
addBackupCommands(program, settings);

program
  .command('spool')
  .description("check what this machine's agents hold on disk for Redis")
  .option('--json', 'print it as JSON', false)
  .action(async ({ json }: { json: boolean }) =>
    (await import('./admin/spool.js')).inspectSpools(settings(), json),
  );

for (const app of APP_NAMES) {
  program
    .command(app)
    .description(APPS[app].description)
    // The app reads its own flags, and prints its own help.
    .helpOption(false)
    .allowUnknownOption()
    .allowExcessArguments()
    .action(async (_: unknown, command: Command) => {
      Object.assign(process.env, environment());
      process.argv.splice(2, Infinity, ...command.args);
      await import(pathToFileURL(mainFileOf(app)).href);
    });
}

program.parseAsync().catch(exitWith);
