import type { Command } from 'commander';
import type { Settings } from '#libs/config';
import { readInstant, readSubscriber } from '#libs/domain';
import { label, readBy, withFileFlags } from '../flag-values';
import type { ImportFlags, ShowFlags } from './customers';

export function addCustomerCommands(program: Command, settings: () => Settings): void {
  const customers = program
    .command('customers')
    .description('import customer details, or show those of a subscriber');

  withFileFlags(customers.command('import'))
    .description('add and update customer details from a CSV or Excel file')
    .argument('<file>')
    .option('--since <date>', 'the start of rows that have none', label)
    .option('--end-earlier', "details with no end stop where the subscriber's next begin", false)
    .option('--skip-bad-rows', 'import the good rows; otherwise one bad row refuses the file', false)
    .option('--dry-run', 'say what would happen, and change nothing', false)
    .option('--json', 'print the report as JSON', false)
    .action(async (file: string, flags: ImportFlags) =>
      (await import('./customers.js')).importFile(settings(), file, flags),
    );

  customers
    .command('show')
    .description("show a subscriber's customer details, with the dates they applied")
    .argument('<username>', 'in any case', readBy(readSubscriber))
    .option('--at <time>', 'only those that applied then', readBy(readInstant))
    .option('--reference <text>', 'a case reference, for the audit trail', label)
    .action(async (username: string, flags: ShowFlags) =>
      (await import('./customers.js')).show(settings(), username, flags),
    );
}
