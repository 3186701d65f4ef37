import type { EntityManager } from 'typeorm';
import { numberOrNull, type Timestamp } from '../sql/parameters';

export interface DestinationSwitch {
  stored: boolean;
  /** Null if it has never been set. */
  changedAt: number | null;
}

/** Read before each write and never cached, so that "off" holds from the moment it is set. */
export async function destinationSwitch(manager: EntityManager): Promise<DestinationSwitch> {
  const [row] = await manager.query<{ value: boolean; changed_at: Timestamp }[]>(
    `SELECT value, changed_at FROM settings WHERE name = 'storeDestinations'`,
  );
  return { stored: row?.value !== false, changedAt: numberOrNull(row?.changed_at ?? null) };
}
