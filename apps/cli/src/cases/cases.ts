import type { Settings } from '#libs/config';
import { type Case, Cases, type CaseState, type Position } from '#libs/database';
import { InvalidInput } from '#libs/domain';
import { operator } from '../admin/operator';
import { textTable } from '../admin/text-table';
import { withDatabase } from '../admin/with-database';
import { audited } from '../storage/audited';

export interface CaseFlags {
  requester?: string;
  legalBasis?: string;
  due?: number;
}

const stateOf = ({ closedAt, overdue, unreviewedChanges }: Case): string =>
  [closedAt ? 'closed' : 'open', overdue && 'overdue', unreviewedChanges > 0 && 'FLAGGED']
    .filter(Boolean)
    .join(', ');

export async function list(settings: Settings, state?: CaseState): Promise<void> {
  const rows = [['REFERENCE', 'STATE', 'DUE', 'REQUESTER']];
  await withDatabase(settings, async (database) => {
    let after: Position | null = null;
    do {
      const { items, next } = await new Cases(database).list({ state }, after, 1000);
      for (const each of items)
        rows.push([each.reference, stateOf(each), each.dueAt?.toISOString() ?? '-', each.requester ?? '-']);
      after = next;
    } while (after);
  });
  process.stdout.write(textTable(rows));
}

export async function open(
  settings: Settings,
  reference: string,
  { due, ...details }: CaseFlags,
): Promise<void> {
  await audited(settings, async (database) => {
    const opened = await new Cases(database).open(reference, { ...details, dueAt: due }, operator().username);
    if (!opened) throw new InvalidInput('<reference>', 'is that of another case');
    const parameters = { ...details, dueAt: opened.dueAt?.toISOString() };
    return { action: 'cases.open', target: opened.id, reference, parameters };
  });
  process.stdout.write(`Opened ${reference}.\n`);
}

export async function close(settings: Settings, reference: string): Promise<void> {
  await audited(settings, async (database) => {
    const cases = new Cases(database);
    const known = await cases.withReference(reference);
    if (!known) throw new InvalidInput('<reference>', 'is not that of a case');
    await cases.change(known.id, { status: 'closed' }, operator().username);
    return { action: 'cases.change', target: known.id, reference, parameters: { status: 'closed' } };
  });
  process.stdout.write(`Closed ${reference}.\n`);
}
