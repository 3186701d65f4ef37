import { iso } from '#libs/domain';
import { AUDIT_EXPIRY } from '../audit/audit-entry';
import type { AuditEvent } from '../audit/audit-trail';
import { verifyAudit } from '../audit/verify-audit';
import { countOf, deleteWhere, deleting, type Expiry } from './held';

/**
 * Cuts the chain's oldest end, and the answers and files of requests from that time. A new entry first records the last hash
 * that goes, so the rest can still be proved. Returns how many entries went, or would.
 */
export async function expireAudit(
  expiry: Expiry,
  dryRun: boolean,
  record: (event: AuditEvent) => Promise<void>,
): Promise<number> {
  const { manager } = expiry;
  const before = iso(expiry.holds.before(expiry.cutoff));
  const [last] = await manager.query<{ id: string; hash: string }[]>(
    `SELECT id, hash FROM audit_entries WHERE id < coalesce((SELECT min(id) FROM audit_entries WHERE at >= $1), ${Number.MAX_SAFE_INTEGER})
      ORDER BY id DESC LIMIT 1`,
    [before],
  );
  const entries = last ? await countOf(manager, `audit_entries WHERE id <= ${last.id}`) : 0;
  if (dryRun) return entries;
  if (last) {
    const { problem } = await verifyAudit(manager);
    if (problem !== null)
      throw new Error(`The audit trail is not intact, and deleting would hide that. ${problem}`);
    await deleting(expiry, async (inside) => {
      await record({
        action: AUDIT_EXPIRY,
        target: `${last.id}:${last.hash}`,
        parameters: { before },
        resultCount: entries,
      });
      await inside.query('DELETE FROM audit_entries WHERE id <= $1', [last.id]);
    });
  }
  await expireAnswers(expiry, `'${before}'`);
  return entries;
}

const inNoCase = (reference: string): string =>
  `NOT EXISTS (SELECT FROM cases k WHERE case_key(k.reference) = case_key(${reference}))`;

/** A case keeps what it gathers. Its own period begins when it is closed and nothing more happens in it. */
async function expireAnswers(expiry: Expiry, before: string): Promise<void> {
  await deleteWhere(
    expiry,
    'cases',
    `c.closed_at < ${before}
      AND NOT EXISTS (SELECT FROM legal_holds WHERE case_key(reference) = case_key(c.reference) AND released_at IS NULL)
      AND NOT EXISTS (SELECT FROM answer_changes WHERE case_id = c.id AND coalesce(reviewed_at, 'infinity') >= ${before})
      AND NOT EXISTS (SELECT FROM evidence_reports WHERE case_id = c.id AND issued_at >= ${before})`,
  );
  await deleteWhere(expiry, 'bulk_lookups', `c.created_at < ${before} AND ${inNoCase('c.reference')}`);
  await deleteWhere(
    expiry,
    'lookups',
    `c.asked_at < ${before} AND ${inNoCase('c.reference')}
      AND NOT EXISTS (SELECT FROM evidence_reports WHERE lookup_id = c.id AND issued_at >= ${before})`,
  );
}
