import type { Settings } from '#libs/config';
import { readAuditHead, verifyAudit } from '#libs/database';
import { withDatabase } from './with-database';

/** Adds no entry, so a broken trail stays as it was found. */
export async function verifyAuditTrail(settings: Settings, notedHead: string | undefined): Promise<void> {
  const noted = notedHead === undefined ? undefined : readAuditHead('--head', notedHead);
  const { entries, head, problem } = await withDatabase(settings, ({ manager }) =>
    verifyAudit(manager, noted),
  );
  if (problem !== null) process.exitCode = 1;
  process.stdout.write(
    problem === null
      ? `The audit trail is intact: ${entries} entries.\n${head === null ? '' : `Head: ${head}\n`}`
      : `The audit trail is broken. ${problem} The first ${entries} entries follow from each other.\n`,
  );
}
