import type { EntityManager } from 'typeorm';
import type { StoredSession } from '#libs/domain';
import { type SessionRow, toSession } from './session-table';

const PAGE = 1000;

/** Every session that has not ended, a page at a time. */
export async function* unendedSessions(manager: EntityManager): AsyncGenerator<StoredSession[]> {
  for (let after: string | undefined; ;) {
    const rows: SessionRow[] = await manager.query(
      `SELECT * FROM sessions_open WHERE $1::uuid IS NULL OR ref > $1 ORDER BY ref LIMIT ${PAGE}`,
      [after],
    );
    if (rows.length === 0) return;
    yield rows.map(toSession);
    after = rows.at(-1)?.ref;
  }
}
