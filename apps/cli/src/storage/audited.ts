import type { DataSource } from 'typeorm';
import type { Settings } from '#libs/config';
import { type AuditEvent, AuditTrail, changing } from '#libs/database';
import { operator } from '../admin/operator';
import { withDatabase } from '../admin/with-database';

/** Makes a change and its audit entry in one transaction. The change gives the entry. */
export const audited = (
  settings: Settings,
  change: (database: DataSource) => Promise<AuditEvent>,
): Promise<void> =>
  withDatabase(settings, (database) =>
    changing(database, async () => new AuditTrail(database).append(operator(), await change(database))),
  );
