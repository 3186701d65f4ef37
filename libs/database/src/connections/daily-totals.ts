import type { EntityManager } from 'typeorm';
import { type ConnectionRecord, DAY, floorTo, isComplete, iso, kindLetter, lastSeen } from '#libs/domain';
import { notePublicAddresses } from '../coverage/public-addresses';
import { type Columns, insert } from '../sql/parameters';
import { rollUpTraffic } from '../summaries/traffic';

interface DayTotal extends Pick<ConnectionRecord, 'deviceId' | 'kind'> {
  day: number;
  complete: number;
  halves: number;
  bytes: number;
}

const COLUMNS: Columns<DayTotal> = {
  day: ['date', (total) => iso(total.day).slice(0, 10)],
  device_id: ['integer', (total) => total.deviceId],
  kind: ['"char"', kindLetter],
  complete: ['bigint', (total) => total.complete],
  halves: ['bigint', (total) => total.halves],
  bytes: ['numeric', (total) => total.bytes],
};

/** Call it last in the transaction that changed the rows: it locks rows that every consumer wants. */
export async function rollUp(
  manager: EntityManager,
  added: readonly ConnectionRecord[],
  removed: readonly ConnectionRecord[] = [],
): Promise<void> {
  await notePublicAddresses(manager, added);
  await rollUpTraffic(manager, added, removed);
  const totals = new Map<number, DayTotal>();
  const count = (record: ConnectionRecord, sign: number): void => {
    const { deviceId, kind } = record;
    const day = floorTo(lastSeen(record), DAY);
    const key = (deviceId * 100_000 + day / DAY) * 2 + Number(kind === 'connection');
    let total = totals.get(key);
    if (!total) totals.set(key, (total = { day, deviceId, kind, complete: 0, halves: 0, bytes: 0 }));
    total[isComplete(record) ? 'complete' : 'halves'] += sign;
    total.bytes += sign * (record.bytes ?? 0);
  };
  for (const record of added) count(record, 1);
  for (const record of removed) count(record, -1);
  await insert(
    manager,
    'connection_days',
    COLUMNS,
    [...totals.values()],
    `ORDER BY day, device_id, kind ON CONFLICT (day, device_id, kind) DO UPDATE SET
       complete = connection_days.complete + excluded.complete,
       halves = connection_days.halves + excluded.halves,
       bytes = connection_days.bytes + excluded.bytes`,
  );
}

export async function storedConnections(
  manager: EntityManager,
): Promise<{ complete: number; halves: number }> {
  const [row] = await manager.query<{ complete: string | null; halves: string | null }[]>(
    'SELECT sum(complete) AS complete, sum(halves) AS halves FROM connection_days',
  );
  return { complete: Number(row?.complete), halves: Number(row?.halves) };
}
