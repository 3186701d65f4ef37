import type { Settings } from '#libs/config';
import { LegalHolds, type NewHold } from '#libs/database';
import { InvalidInput } from '#libs/domain';
import { operator } from '../admin/operator';
import { textTable } from '../admin/text-table';
import { withDatabase } from '../admin/with-database';
import { audited } from './audited';

export async function list(settings: Settings): Promise<void> {
  const holds = await withDatabase(settings, (database) => new LegalHolds(database).list());
  const rows = holds.map(({ id, from, to, username, reference, reason, releasedAt }) => [
    String(id),
    from.toISOString(),
    to.toISOString(),
    username ?? '(everybody)',
    releasedAt ? 'released' : 'in force',
    reference ?? '-',
    reason,
  ]);
  process.stdout.write(
    textTable([['ID', 'FROM', 'TO', 'SUBSCRIBER', 'STATE', 'REFERENCE', 'REASON'], ...rows]),
  );
}

export async function place(
  settings: Settings,
  { username = null, reference = null, ...rest }: NewHold,
): Promise<void> {
  if (rest.to < rest.from) throw new InvalidInput('--to', 'must not be before --from');
  await audited(settings, async (database) => {
    const { id, from, to, reason } = await new LegalHolds(database).place(
      { ...rest, username, reference },
      operator().username,
    );
    return {
      action: 'holds.place',
      target: id,
      reference,
      parameters: { from: from.toISOString(), to: to.toISOString(), username, reason },
    };
  });
  await list(settings);
}

export async function release(settings: Settings, id: number): Promise<void> {
  await audited(settings, async (database) => {
    const hold = await new LegalHolds(database).release(id, operator().username);
    if (!hold) throw new InvalidInput('<id>', 'is not that of a hold in force');
    return { action: 'holds.release', target: id, reference: hold.reference };
  });
  await list(settings);
}
