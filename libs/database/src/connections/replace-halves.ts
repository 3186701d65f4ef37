import type { EntityManager } from 'typeorm';
import { type ConnectionRecord, joinKey } from '#libs/domain';
import { insert } from '../sql/parameters';
import { CONNECTION_COLUMNS } from './connection-table';
import type { StoredHalf } from './related-records';

/** The caller holds the lock on halves, and rolls the difference up. */
export async function replaceHalves(
  manager: EntityManager,
  gone: readonly StoredHalf[],
  added: readonly ConnectionRecord[],
): Promise<void> {
  if (gone.length > 0)
    await manager.query('DELETE FROM connection_halves WHERE id = ANY($1)', [gone.map(({ id }) => id)]);
  await insert(manager, 'connection_halves', { ...CONNECTION_COLUMNS, join_key: ['text', joinKey] }, added);
}
