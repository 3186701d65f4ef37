import path from 'node:path';
import { type Settings, StartupError } from '#libs/config';
import { type CustomerImport, importCustomers, periodInWords } from '#libs/customers';
import { AuditTrail, changing, Customers, SiteSettingsStore } from '#libs/database';
import { CUSTOMER_FIELDS, CUSTOMER_LABELS, type CustomerPeriod, iso, isoOrNull } from '#libs/domain';
import { BadRows, type ImportOutcome } from '#libs/imports';
import { readZone } from '#libs/requests';
import { operator } from '../admin/operator';
import { textTable } from '../admin/text-table';
import { withDatabase } from '../admin/with-database';
import { readGivenFile } from '../given-file';

export type ImportFlags = Omit<CustomerImport, 'zone'> & { timeZone?: string; json: boolean };

export interface ShowFlags {
  at?: number;
  reference?: string;
}

const withIsoDates = (period: CustomerPeriod): object => ({
  username: period.username,
  ...Object.fromEntries(CUSTOMER_FIELDS.map((field) => [field, period[field]])),
  since: iso(period.since),
  until: isoOrNull(period.until),
});

function outcomeInWords(outcome: ImportOutcome<object>): string {
  const { dryRun, rows, created, updated, unchanged, badRows, errors, notes } = outcome;
  return [
    ...notes,
    ...errors.map(({ row, message }) => `Row ${row}: ${message}`),
    `Rows: ${rows}. New: ${created}. Changed: ${updated}. The same: ${unchanged}. Bad: ${badRows}.`,
    ...(dryRun ? ['This was a dry run. Nothing was imported.'] : []),
  ].join('\n');
}

export async function importFile(
  settings: Settings,
  file: string,
  { json, ...flags }: ImportFlags,
): Promise<void> {
  const bytes = await readGivenFile(file);
  const outcome = await withDatabase(settings, (database) =>
    changing(database, async () => {
      const zone = readZone(
        '--time-zone',
        flags.timeZone ?? (await new SiteSettingsStore(database).current()).displayZone,
      );
      const done = await importCustomers(new Customers(database), bytes, { ...flags, zone }, withIsoDates);
      const { created, updated, badRows, rows } = done;
      await new AuditTrail(database).append(operator(), {
        action: 'customers.import',
        parameters: { ...flags, file: path.basename(file), created, updated, badRows },
        resultCount: rows,
      });
      return done;
    }),
  ).catch((error: unknown) => {
    if (!(error instanceof BadRows)) throw error;
    throw new StartupError(
      `${error.message} Add --dry-run to list them, or --skip-bad-rows to import the rest.`,
    );
  });
  process.stdout.write(`${json ? JSON.stringify(outcome, null, 2) : outcomeInWords(outcome)}\n`);
}

function detailsInWords(period: CustomerPeriod): string {
  const known = CUSTOMER_FIELDS.filter((field) => period[field] !== null);
  const table = textTable(known.map((field) => [`  ${CUSTOMER_LABELS[field]}`, period[field] ?? '']));
  return `${period.username}, ${periodInWords(period)}\n${table}`;
}

export async function show(
  settings: Settings,
  username: string,
  { at, reference }: ShowFlags,
): Promise<void> {
  const periods = await withDatabase(settings, async (database) => {
    const found = await new Customers(database).during(username, { from: at, to: at });
    await new AuditTrail(database).append(operator(), {
      action: 'customers.list',
      reference,
      parameters: { username, ...(at !== undefined && { from: iso(at), to: iso(at) }) },
      resultCount: found.length,
    });
    return found;
  });
  const none = `No customer details are held for ${username}${at === undefined ? '' : ` at ${iso(at)}`}.\n`;
  process.stdout.write(periods.map(detailsInWords).join('\n') || none);
}
