import type { EntityManager } from 'typeorm';
import type { TimeRange } from '#libs/domain';
import type { Position } from '../sql/page';
import { run } from '../sql/parameters';
import { type AuditEntry, type AuditOutcome, type EntryRow, SELECT_ENTRIES, toEntry } from './audit-entry';

export interface AuditFilter extends Partial<TimeRange> {
  username?: string;
  /** An action, or an area such as `users`. */
  action?: string;
  outcome?: AuditOutcome;
  reference?: string;
  address?: string;
  text?: string;
}

/** Latest first. */
export async function searchAudit(
  manager: EntityManager,
  { from, to, username, action, outcome, reference, address, text }: AuditFilter,
  after: Position | null,
  limit: number,
): Promise<AuditEntry[]> {
  const rows = await run<EntryRow>(manager, (p) => {
    const conditions = [
      'true',
      after && `id < ${p.add(after.tie, 'bigint')}`,
      from !== undefined && `at >= ${p.time(from)}`,
      to !== undefined && `at <= ${p.time(to)}`,
      username !== undefined && `lower(username) = lower(${p.add(username, 'text')})`,
      action !== undefined && `starts_with(action || '.', ${p.add(`${action}.`, 'text')})`,
      outcome !== undefined && `outcome = ${p.add(outcome, 'text')}`,
      reference !== undefined && `lower(reference) = lower(${p.add(reference, 'text')})`,
      address !== undefined && `address::inet <<= ${p.add(address, 'inet')}`,
      text !== undefined &&
        `strpos(lower(concat_ws(' ', target, reference, parameters)), lower(${p.add(text, 'text')})) > 0`,
    ];
    return `${SELECT_ENTRIES} WHERE ${conditions.filter(Boolean).join(' AND ')} ORDER BY id DESC LIMIT ${limit}`;
  });
  return rows.map(toEntry);
}
