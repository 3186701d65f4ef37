import type { EntityManager } from 'typeorm';
import { checkReference } from '#libs/database';
import type { SiteSettings } from '#libs/domain';
import type { RequestFile } from '#libs/requests';

/** Refuses the file as a whole. Where each row has a reference of its own, a row that lacks one gets its own error. */
export async function checkFileReference(
  manager: EntityManager,
  { cases }: SiteSettings,
  { reading }: RequestFile,
): Promise<void> {
  if (reading.reference !== undefined || reading.places.reference === undefined)
    await checkReference(manager, cases, reading.reference);
}
