import type { EntityManager } from 'typeorm';
import {
  type ConnectionRecord,
  firstSeen,
  groupBy,
  hasPublicSide,
  isComplete,
  joinKey,
  lastSeen,
  type Mapping,
  type PublicRecord,
  type TimeRange,
  widestSlack,
} from '#libs/domain';
import { type Columns, type Parameters, run } from '../sql/parameters';
import {
  type ConnectionRow,
  endedIn,
  interval,
  kindLetter,
  PRIVATE_SLICE,
  PUBLIC_SLICE,
  ROW,
  sliceOf,
  SPAN,
  toRecord,
} from './connection-table';

/** A public address, a range of its ports and a range of time. */
interface Probe extends TimeRange {
  publicIp: string;
  firstPort: number;
  lastPort: number;
}

const PROBE_COLUMNS: Columns<Probe> = {
  ip: ['inet', (probe) => probe.publicIp],
  first_port: ['integer', (probe) => probe.firstPort],
  last_port: ['integer', (probe) => probe.lastPort],
  earliest: ['timestamptz', (probe) => probe.from],
  latest: ['timestamptz', (probe) => probe.to],
};

const AT_PORT = 'c.public_ip = probe.ip AND c.public_port BETWEEN probe.first_port AND probe.last_port';

/** Constant bounds let the planner leave out other partitions, rather than lock and plan them all. */
function boundsOf(p: Parameters, ranges: readonly TimeRange[]): string {
  const from = ranges.reduce((least, range) => Math.min(least, range.from), Infinity);
  const to = ranges.reduce((most, range) => Math.max(most, range.to), -Infinity);
  return `c.ended BETWEEN ${p.time(from)} AND ${p.time(to + SPAN)}`;
}

/** The complete rows that overlap `probe`: a few slices of the big table, and long rows that end after those. */
const overlapping = (bounds: string, condition = 'true'): string => `
  SELECT c.*
  FROM generate_series(${sliceOf(PUBLIC_SLICE, 'probe.earliest')}, probe.latest + ${interval(SPAN)}, ${interval(PUBLIC_SLICE)}) AS slice,
  LATERAL (
    SELECT ${ROW} FROM connections c
    WHERE ${endedIn(PUBLIC_SLICE, 'slice')} AND ${bounds} AND ${AT_PORT} AND ${condition}
      AND c.ended BETWEEN probe.earliest AND probe.latest + ${interval(SPAN)} AND c.started <= probe.latest
    OFFSET 0
  ) c
  UNION ALL
  SELECT ${ROW} FROM long_connections c
  WHERE ${AT_PORT} AND ${condition} AND c.ended > probe.latest + ${interval(SPAN)} AND c.started <= probe.latest`;

async function probing<Row extends Probe>(
  manager: EntityManager,
  probes: readonly Row[],
  columns: Columns<Row>,
  lateral: (bounds: string) => string,
): Promise<ConnectionRecord[]> {
  if (probes.length === 0) return [];
  const rows = await run<ConnectionRow>(
    manager,
    (p) =>
      `SELECT c.* FROM ${p.table('probe', { ...PROBE_COLUMNS, ...columns }, probes)}, LATERAL (${lateral(boundsOf(p, probes))}) c`,
  );
  return rows.map(toRecord);
}

/** Rows that overlap the range on a public address, and halves that may. At most `limit` of each. */
export function recordsAt(
  manager: EntityManager,
  publicIp: string,
  port: number | null,
  range: TimeRange,
  limit: number,
): Promise<ConnectionRecord[]> {
  const probe = { publicIp, firstPort: port ?? 0, lastPort: port ?? 65535, ...range };
  return probing(
    manager,
    [probe],
    {},
    (bounds) => `(${overlapping(bounds)} LIMIT ${limit})
      UNION ALL (
        SELECT ${ROW} FROM connection_halves c
        WHERE ${AT_PORT} AND c.seen <= probe.latest AND (c.ended IS NULL OR c.ended >= probe.earliest) LIMIT ${limit}
      )`,
  );
}

export interface StoredHalf {
  id: string;
  record: ConnectionRecord;
}

export async function halvesJoining(
  manager: EntityManager,
  records: readonly ConnectionRecord[],
): Promise<StoredHalf[]> {
  if (records.length === 0) return [];
  const rows = await manager.query<(ConnectionRow & { id: string })[]>(
    `SELECT c.id, ${ROW} FROM connection_halves c WHERE c.join_key = ANY($1)`,
    [[...new Set(records.map(joinKey))]],
  );
  return rows.map((row) => ({ id: row.id, record: toRecord(row) }));
}

type FlowProbe = Probe & { record: ConnectionRecord };

const FLOW_COLUMNS: Columns<FlowProbe> = {
  device_id: ['integer', ({ record }) => record.deviceId],
  cid: ['text', ({ record }) => record.id],
  private_ip: ['inet', ({ record }) => record.privateIp],
  private_port: ['integer', ({ record }) => record.privatePort],
  destination_ip: ['inet', ({ record }) => record.destinationIp],
};

const SAME_FLOW = `c.device_id = probe.device_id AND c.cid IS NOT DISTINCT FROM probe.cid AND c.private_ip = probe.private_ip
  AND c.private_port = probe.private_port AND c.destination_ip IS NOT DISTINCT FROM probe.destination_ip`;

/** Records that pair by order depend on all that lies between them; the others only on their own moment. */
function flowProbes(records: PublicRecord[]): FlowProbe[] {
  const pairsByOrder = records.some((record) => record.started === null || isComplete(record));
  const flows = groupBy(records, (record) =>
    pairsByOrder ? `${record.publicIp} ${record.publicPort}` : record,
  );
  return [...flows.values()].flatMap(([record, ...more]) => {
    if (!record) return [];
    const from = Math.min(firstSeen(record), ...more.map(firstSeen)) - widestSlack(0);
    const to = Math.max(lastSeen(record), ...more.map(lastSeen)) + widestSlack(0);
    return {
      record,
      publicIp: record.publicIp,
      firstPort: record.publicPort,
      lastPort: record.publicPort,
      from,
      to,
    };
  });
}

/** A close with no public side finds its row by its end and its private address, which may be either of its two. */
async function rowsClosedBy(manager: EntityManager, closes: ConnectionRecord[]): Promise<ConnectionRecord[]> {
  if (closes.length === 0) return [];
  const probes = closes.flatMap((record) =>
    [record.privateIp, record.destinationIp].flatMap((ip) =>
      ip === null
        ? []
        : { record, ip, from: lastSeen(record) - widestSlack(0), to: lastSeen(record) + widestSlack(0) },
    ),
  );
  const columns: Columns<(typeof probes)[number]> = {
    ip: ['inet', (probe) => probe.ip],
    earliest: ['timestamptz', (probe) => probe.from],
    latest: ['timestamptz', (probe) => probe.to],
    device_id: ['integer', (probe) => probe.record.deviceId],
    cid: ['text', (probe) => probe.record.id],
  };
  const rows = await run<ConnectionRow>(
    manager,
    (p) => `SELECT c.* FROM ${p.table('probe', columns, probes)},
      generate_series(${sliceOf(PRIVATE_SLICE, 'probe.earliest')}, probe.latest, ${interval(PRIVATE_SLICE)}) AS slice,
      LATERAL (
        SELECT ${ROW} FROM connections c
        WHERE ${endedIn(PRIVATE_SLICE, 'slice')} AND ${boundsOf(p, probes)} AND c.private_ip = probe.ip
          AND c.device_id = probe.device_id AND c.cid IS NOT DISTINCT FROM probe.cid
        OFFSET 0
      ) c`,
  );
  return rows.map(toRecord);
}

/** The stored rows that could supersede these halves, or pair differently because of them. */
export async function rowsRelatedTo(
  manager: EntityManager,
  loose: readonly ConnectionRecord[],
): Promise<ConnectionRecord[]> {
  const probes = [...groupBy(loose.filter(hasPublicSide), joinKey).values()].flatMap(flowProbes);
  return [
    ...(await probing(manager, probes, FLOW_COLUMNS, (bounds) => overlapping(bounds, SAME_FLOW))),
    ...(await rowsClosedBy(
      manager,
      loose.filter((record) => !hasPublicSide(record)),
    )),
  ];
}

export interface UnknownEnd {
  mapping: Mapping;
  sharesPorts: boolean;
}

type TakerProbe = Probe & UnknownEnd;

const TAKER_COLUMNS: Columns<TakerProbe> = {
  protocol: ['smallint', ({ mapping }) => mapping.protocol],
  kind: ['"char"', ({ mapping }) => (mapping.kind === 'block' ? null : kindLetter({ kind: mapping.kind }))],
  private_ip: ['inet', ({ mapping }) => mapping.privateIp],
  private_port: ['integer', ({ mapping }) => mapping.privatePort],
  destination_ip: ['inet', ({ mapping }) => mapping.destinationIp],
  destination_port: ['integer', ({ mapping }) => mapping.destinationPort],
  shares_ports: ['boolean', (probe) => probe.sharesPorts],
};

const SAME_DESTINATION = `coalesce(c.destination_ip = probe.destination_ip, true)
  AND coalesce(c.destination_port = probe.destination_port, true)`;

// It mirrors `latestEnd`, so that the one record it stops at is one that counts there.
const TAKES_OVER = `coalesce(c.started, c.ended) > probe.earliest AND c.protocol = probe.protocol AND CASE
  WHEN c.private_ip = probe.private_ip AND c.private_port = probe.private_port THEN c.kind = probe.kind AND ${SAME_DESTINATION}
  ELSE NOT probe.shares_ports OR (${SAME_DESTINATION}) END`;

/** For each mapping with no logged end, a record that took its port before a moment, if there is one. */
export function takersBefore(
  manager: EntityManager,
  unknown: readonly UnknownEnd[],
  moment: number,
): Promise<ConnectionRecord[]> {
  const probes = unknown.map((each) => ({
    ...each.mapping,
    ...each,
    from: each.mapping.seen.to,
    to: moment,
  }));
  return probing(
    manager,
    probes,
    TAKER_COLUMNS,
    (bounds) => `${overlapping(bounds, TAKES_OVER)}
      UNION ALL
      SELECT ${ROW} FROM connection_halves c
      WHERE ${AT_PORT} AND c.seen > probe.earliest AND c.seen <= probe.latest AND ${TAKES_OVER}
      LIMIT 1`,
  );
}
