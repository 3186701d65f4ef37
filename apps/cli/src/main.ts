// Each command loads its own code when it runs, so that an app started here carries none of the others'.
import { pathToFileURL } from 'node:url';
import { Command, Option } from 'commander';
import type { LookupRequest } from '#libs/answers';
import {
  APP_NAMES,
  APPS,
  type Environment,
  exitWith,
  parseSettings,
  readEnvironment,
  type Settings,
} from '#libs/config';
import { readAddress, readInstant, readTimeZone } from '#libs/domain';
import type { DeviceChanges } from './admin/devices';
import { mainFileOf } from './app-files';
import { addCustomerCommands } from './customers/command';
import { addCaseCommands } from './cases/commands';
import { demoEnvironment } from './demo/demo-environment';
import { decimal, label, readBy, whole, yesOrNo } from './flag-values';
import { addImportCommand } from './import/command';
import { addBulkCommand } from './lookup/bulk-command';
import type { Simulation } from './simulate/simulation';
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

program
  .command('lookup')
  .description('say who held a public address and port at a time')
  .usage('[options] <ip> [port] <time>')
  .argument('<ip>', 'the public address')
  .argument('<port>', 'the public port; leave it out if it is not known')
  .argument('[time]', 'as the request writes it, such as 2026-03-04T14:05:09Z')
  .option('--until <time>', 'the end of a window that begins at the time')
  .option('--date-order <order>', 'for dates such as 04/03/2026: dmy, mdy or ymd')
  .option('--protocol <protocol>', 'a name such as tcp, or a number')
  .option('--destination-ip <ip>', 'the remote host')
  .option('--destination-port <port>', "the remote host's port")
  .option(
    '--tolerance-seconds <seconds>',
    "how far the requester's clock may be off (default: as in Settings)",
  )
  .option('--time-zone <zone>', 'the zone of a time that names none, such as Asia/Karachi')
  .option('--reference <text>', 'a case reference, kept with the answer')
  .option('--json', 'print the answer as the API gives it', false)
  .action(
    async (
      ip: string,
      second: string,
      third: string | undefined,
      options: Partial<LookupRequest> & { json: boolean },
    ) => {
      const { json, ...more } = options;
      const request = third === undefined ? { ip, time: second } : { ip, port: second, time: third };
      await (await import('./lookup/lookup.js')).lookup(settings(), { ...more, ...request }, json);
    },
  );

addBulkCommand(program, settings);

program
  .command('simulate')
  .description("send an invented ISP's RADIUS and syslog to this machine's instance")
  .option('--seed <number>', 'the same seed and --until give the same traffic', whole(0, 2 ** 31 - 2), 1)
  .option('--subscribers <count>', 'how many log in and out', whole(1, 1_000_000), 500)
  .option('--connections <count>', 'how many they make', whole(0, 1_000_000_000), 100_000)
  .option('--hours <hours>', 'how long the history is', decimal(0.01, 24 * 366), 6)
  .option('--until <time>', 'when it ends (default: now)', readBy(readInstant))
  .addOption(
    new Option('--rate <count>', 'messages a second')
      .argParser(whole(1, 10_000_000))
      .default(Infinity, 'as fast as they are taken'),
  )
  .addOption(new Option('--transport <transport>', 'for syslog').choices(['tcp', 'udp']).default('tcp'))
  .option(
    '--shuffle <count>',
    'send in random order, within a window of this many messages',
    whole(1, 5_000_000),
    1,
  )
  .option('--repeats <share>', 'send this share of messages twice', decimal(0, 1), 0)
  .option('--late-radius', 'send all accounting after all syslog', false)
  .option('--live', 'after the history, go on in real time until stopped', false)
  .option('--truth <file>', 'write every session and connection there, as JSON lines')
  .option('--force', 'send even to an instance that has real devices', false)
  .action(async (options: Simulation & { force: boolean }) => {
    await (await import('./simulate/simulate.js')).simulate(settings(), options);
  });

addImportCommand(program, settings);
addCustomerCommands(program, settings);
addCaseCommands(program, settings);

const devices = program.command('devices').description('list the devices, or change one');

devices
  .command('list', { isDefault: true })
  .description('list the devices')
  .action(async () => (await import('./admin/devices.js')).listDevices(settings()));

devices
  .command('set')
  .description("change a device's settings")
  .argument('<address>', 'where it sends from', readBy(readAddress))
  .option('--host <name>', 'its host name or NAS, if the address is a relay', label)
  .option('--name <name>', 'what answers call it', label)
  .option('--registered <yes|no>', 'accept it even outside HB_SOURCES', yesOrNo)
  .option('--time-zone <zone>', 'for times that name none', readBy(readTimeZone))
  .addOption(new Option('--clock <clock>', 'whose time its records get').choices(['device', 'arrival']))
  .option('--realm <name>', 'ties NAT devices to their NASes, where private addresses repeat', label)
  .option('--since <time>', 'when it joined that realm (default: always)', readBy(readInstant))
  .option('--relay <yes|no>', 'it forwards for others', yesOrNo)
  .option('--logs-closes <yes|no>', 'it logs the end of a connection', yesOrNo)
  .option('--assumed-lifetime-seconds <seconds>', 'of a connection, if it does not', whole(1, 2_592_000))
  .option('--shares-ports <yes|no>', 'one public port serves several subscribers, by destination', yesOrNo)
  .option('--nas-name <name>', 'replaces the NAS that its packets claim', label)
  .option('--swaps-octets <yes|no>', 'it counts Input as download', yesOrNo)
  .option('--octet-unit <bytes>', 'the unit of its byte counters', whole(1, 2 ** 30))
  .action(async (address: string, changes: DeviceChanges) => {
    await (await import('./admin/devices.js')).setDevice(settings(), address, changes);
  });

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
