import type { EntityManager } from 'typeorm';
import {
  type ConnectionRecord,
  ConnectionTallies,
  DAY,
  floorTo,
  iso,
  kindLetter,
  lastSeen,
  MINUTE,
  type Period,
  type QuarterOf,
  SERIES_SPANS,
  type Slice,
} from '#libs/domain';
import { type Columns, insert, run, type Timestamp } from '../sql/parameters';
import { FRESH, ofDevice, SLICE_COLUMNS, writePages } from './pages';
import { slicesBetween, stepOf } from './steps';

export interface Traffic {
  connections: number;
  bytes: number;
}

type TrafficSlice = Traffic & Slice & QuarterOf;

const COLUMNS: Columns<TrafficSlice> = {
  ...SLICE_COLUMNS,
  device_id: ['integer', (slice) => slice.deviceId],
  kind: ['"char"', kindLetter],
  connections: ['bigint', (slice) => slice.connections],
  bytes: ['numeric', (slice) => slice.bytes],
};

function trafficSlices({ quarters }: ConnectionTallies): TrafficSlice[] {
  const slices = new Map<string, TrafficSlice>();
  for (const { deviceId, kind, at: start, minutes } of quarters) {
    for (const [minute, { connections, bytes }] of minutes.entries()) {
      if (connections === 0 && bytes === 0) continue;
      for (const span of SERIES_SPANS) {
        const at = floorTo(start + minute * MINUTE, span);
        const key = `${deviceId} ${kind} ${span} ${at}`;
        const slice = slices.get(key) ?? { deviceId, kind, span, at, connections: 0, bytes: 0 };
        slice.connections += connections;
        slice.bytes += bytes;
        slices.set(key, slice);
      }
    }
  }
  return [...slices.values()];
}

export async function writeTallies(manager: EntityManager, tallies: ConnectionTallies): Promise<void> {
  await writePages(
    manager,
    tallies.quarters.flatMap((quarter) => {
      const page = { deviceId: quarter.deviceId, kind: quarter.kind, at: quarter.at, span: FRESH };
      return [
        { ...page, topic: 'address' as const, entries: [...quarter.addresses.values()] },
        ...(['destination', 'service', 'pool'] as const).map((topic) => ({
          ...page,
          topic,
          entries: quarter[topic].entries,
        })),
      ];
    }),
  );
  await insert(
    manager,
    'rollup_traffic',
    COLUMNS,
    trafficSlices(tallies),
    `ORDER BY span, at, device_id, kind ON CONFLICT (span, at, device_id, kind) DO UPDATE SET
       connections = rollup_traffic.connections + excluded.connections, bytes = rollup_traffic.bytes + excluded.bytes`,
  );
}

/** Records that ended before this moment are left for the back-fill to find. It only ever moves back. */
export async function backfillPoint(
  manager: EntityManager,
  lock: '' | 'FOR SHARE' | 'FOR UPDATE',
): Promise<number> {
  const [row] = await manager.query<{ until: Timestamp }[]>(
    `SELECT until FROM rollup_backfill WHERE part = 'connections' ${lock}`,
  );
  return Number(row?.until ?? -Infinity);
}

/** In the transaction that changed the rows, so that each is counted exactly once. */
export async function rollUpTraffic(
  manager: EntityManager,
  added: readonly ConnectionRecord[],
  removed: readonly ConnectionRecord[],
): Promise<void> {
  if (added.length + removed.length === 0) return;
  let point = await backfillPoint(manager, '');
  const isLeft = (record: ConnectionRecord): boolean => lastSeen(record) < point;
  // The lock keeps the back-fill from passing these rows before it can see them.
  if (added.some(isLeft) || removed.some(isLeft)) point = await backfillPoint(manager, 'FOR SHARE');
  const tallies = new ConnectionTallies();
  for (const record of added) if (!isLeft(record)) tallies.add(record);
  for (const record of removed) if (!isLeft(record)) tallies.add(record, -1);
  await writeTallies(manager, tallies);
}

/** Kinds that are within this factor of each other in number are taken for the same flows. */
const ALIKE = 4;

/** Devices that log each flow both as a connection and as a translation. Their translations are not counted. */
export async function devicesLoggingTwice(manager: EntityManager, { from, to }: Period): Promise<number[]> {
  const rows = await manager.query<{ device_id: number }[]>(
    `SELECT device_id FROM (
       SELECT device_id, sum(complete + halves) AS records FROM connection_days
       WHERE day BETWEEN $1 AND $2 GROUP BY device_id, kind
     ) kinds GROUP BY device_id HAVING count(*) = 2 AND min(records) * ${ALIKE} >= max(records)`,
    [from, to - 1].map((at) => iso(floorTo(at, DAY)).slice(0, 10)),
  );
  return rows.map((row) => row.device_id);
}

export interface TrafficScope {
  deviceId?: number;
  loggingTwice: number[];
}

export const isCounted = (
  { loggingTwice }: TrafficScope,
  { deviceId, kind }: Omit<QuarterOf, 'at'>,
): boolean => kind === 'connection' || !loggingTwice.includes(deviceId);

/** One for each step between the boundaries. */
export async function trafficSeries(
  manager: EntityManager,
  boundaries: readonly number[],
  { deviceId, loggingTwice }: TrafficScope,
): Promise<Traffic[]> {
  const rows = await run<Traffic & { step: number }>(
    manager,
    (
      p,
    ) => `SELECT ${stepOf(p, 'at', boundaries)} AS step, sum(connections)::float8 AS connections, sum(bytes)::float8 AS bytes
      FROM (${slicesBetween(p, 'rollup_traffic', boundaries)}) slices
      WHERE ${ofDevice(p, deviceId)}
        AND (kind = 'c' OR device_id <> ALL(${p.add(loggingTwice, 'integer[]')}))
      GROUP BY 1`,
  );
  const series = boundaries.slice(1).map(() => ({ connections: 0, bytes: 0 }));
  for (const { step, connections, bytes } of rows) series[step - 1] = { connections, bytes };
  return series;
}
