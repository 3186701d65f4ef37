import { type Command, Option } from 'commander';
import type { Settings } from '#libs/config';
import { readInstant } from '#libs/domain';
import { decimal, readBy, whole } from '../flag-values';
import type { Simulation } from './simulation';

export function addSimulateCommand(program: Command, settings: () => Settings): void {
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
      await (await import('./simulate.js')).simulate(settings(), options);
    });
}
