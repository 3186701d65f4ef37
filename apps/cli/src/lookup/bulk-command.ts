import type { Command } from 'commander';
import type { Settings } from '#libs/config';
import { label, whole, withFileFlags } from '../flag-values';
import type { BulkFlags } from './bulk';

export function addBulkCommand(program: Command, settings: () => Settings): void {
  withFileFlags(program.command('bulk'))
    .description('look up every row of a CSV or Excel file, and write the verdicts beside them')
    .argument('<request>', "the requester's file")
    .argument('<answers>', 'a new file, ending in .csv or .xlsx')
    .option(
      '--tolerance-seconds <seconds>',
      "how far the requester's clock may be off (default: as in Settings)",
    )
    .option('--reference <text>', "the case reference of every row, in place of the file's own", label)
    .option('--columns <list>', 'in place of the recognised ones, counted from 1: ip=2,port=3,time=1')
    .option(
      '--header-row <row>',
      'with --columns, if no headers are recognised; 0 for none',
      whole(0, 2 ** 20),
    )
    .action(async (request: string, answers: string, flags: BulkFlags) =>
      (await import('./bulk.js')).bulk(settings(), request, answers, flags),
    );
}
