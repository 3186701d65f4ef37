import type { Customers } from '#libs/database';
import type { CustomerPeriod } from '#libs/domain';
import type { ImportOptions, ImportOutcome } from '#libs/imports';
import { planImport } from './plan-import';
import { type CustomerFileHints, readCustomerFile } from './read-customer-file';

export interface CustomerImport extends CustomerFileHints, ImportOptions {
  /** Details with no end stop where the subscriber's next begin. Otherwise that is an overlap. */
  endEarlier: boolean;
}

/** Periods that the file does not name stay. */
export async function importCustomers<Shown>(
  customers: Customers,
  bytes: Buffer,
  options: CustomerImport,
  show: (period: CustomerPeriod) => Shown,
): Promise<ImportOutcome<Shown>> {
  const { file, listed } = await readCustomerFile(bytes, options);
  return customers.exclusively(async () => {
    const stored = await customers.ofSubscribers(listed.map(({ given }) => given.username));
    const steps = planImport(file, listed, stored, options.endEarlier);
    // In a large file that changes little, the preview would otherwise show none of the changes.
    steps.sort((a, b) => Number(a.action === 'unchanged') - Number(b.action === 'unchanged'));
    return file.apply(steps, options, { save: (changed) => customers.save(changed), show });
  });
}
