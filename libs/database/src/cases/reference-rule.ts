import type { EntityManager } from 'typeorm';
import { type CasePolicy, InvalidInput } from '#libs/domain';

export const needsReference = (policy: CasePolicy): boolean =>
  policy.requireReference || policy.requireOpenCase;

/** Refuses a reference that the settings do not allow. Only `requireOpenCase` costs a query. */
export async function checkReference(
  manager: EntityManager,
  policy: CasePolicy,
  reference: string | null | undefined,
): Promise<void> {
  if (!needsReference(policy)) return;
  if (!reference?.trim())
    throw new InvalidInput('reference', 'is required: the settings ask for a case reference');
  if (!policy.requireOpenCase) return;
  const [named] = await manager.query<{ closed: boolean }[]>(
    'SELECT closed_at IS NOT NULL AS closed FROM cases WHERE case_key(reference) = case_key($1)',
    [reference],
  );
  if (!named) throw new InvalidInput('reference', 'names no case, and the settings ask for an open one');
  if (named.closed)
    throw new InvalidInput('reference', 'names a closed case, and the settings ask for an open one');
}
