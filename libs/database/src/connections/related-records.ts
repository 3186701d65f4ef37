// What is stored that bears on some loose records: halves they may join, and rows they may belong to or re-pair.
// One flow can have a row for every second of a month, so nothing here reads a flow's whole history.
import type { EntityManager } from 'typeorm';
import {
  type ConnectionRecord,
  firstSeen,
  groupBy,
  hasPublicSide,
  isPairedByOrder,
  joinKey,
  lastSeen,
  type PublicRecord,
  reconcileConnections,
  recordLine,
  seenRange,
  spanning,
  type TimeRange,
  widestSlack,
} from '#libs/domain';
import { type Columns, run } from '../sql/parameters';
import { archivedAtPrivate } from './archived-rows';
import {
  type ConnectionRow,
  endedIn,
  interval,
  PRIVATE_SLICE,
  ROW,
  sliceOf,
  toRecord,
} from './connection-table';
import { boundsOf, type Probe, probing } from './probes';

const HALVES_EACH_SIDE = 32;
/** A few, since the pair's own former rows may be among them. */
const ROWS_BETWEEN = 4;

export interface StoredHalf {
  id: string;
  record: ConnectionRecord;
}

type KeyProbe = TimeRange & { key: string };

const KEY_COLUMNS: Columns<KeyProbe> = {
  key: ['text', (probe) => probe.key],
  earliest: ['timestamptz', (probe) => probe.from],
  latest: ['timestamptz', (probe) => probe.to],
};

/** For each join key an unbroken run of halves, so that two never pair across one that was left out. */
export async function halvesJoining(
  manager: EntityManager,
  records: readonly ConnectionRecord[],
): Promise<StoredHalf[]> {
  if (records.length === 0) return [];
  const probes = [...groupBy(records, joinKey)].map(([key, group]) => ({
    key,
    ...spanning(group.map(seenRange)),
  }));
  const halves = `SELECT c.id, ${ROW} FROM connection_halves c WHERE c.join_key = probe.key`;
  const rows = await run<ConnectionRow & { id: string }>(
    manager,
    (p) => `SELECT c.* FROM ${p.table('probe', KEY_COLUMNS, probes)}, LATERAL (
      (${halves} AND c.seen < probe.earliest ORDER BY c.seen DESC LIMIT ${HALVES_EACH_SIDE})
      UNION ALL (${halves} AND c.seen BETWEEN probe.earliest AND probe.latest)
      UNION ALL (${halves} AND c.seen > probe.latest ORDER BY c.seen LIMIT ${HALVES_EACH_SIDE})
    ) c`,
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

const flowProbe = (record: PublicRecord): FlowProbe => ({
  record,
  publicIp: record.publicIp,
  firstPort: record.publicPort,
  lastPort: record.publicPort,
  from: firstSeen(record) - widestSlack(0),
  to: lastSeen(record) + widestSlack(0),
});

/** One probe for each stretch of time in which a flow has records. */
function flowProbes(records: PublicRecord[]): FlowProbe[] {
  const flowOf = ({ record }: FlowProbe): string =>
    `${joinKey(record)} ${record.publicIp} ${record.publicPort} ${record.privateIp} ${record.privatePort} ${record.destinationIp}`;
  return [...groupBy(records.map(flowProbe), flowOf).values()].flatMap((probes) => {
    const merged: FlowProbe[] = [];
    for (const probe of probes.sort((a, b) => a.from - b.from)) {
      const last = merged.at(-1);
      if (last && probe.from <= last.to) last.to = Math.max(last.to, probe.to);
      else merged.push(probe);
    }
    return merged;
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
  const ids = new Set(closes.map(({ deviceId, id }) => `${deviceId} ${id}`));
  const archived = await archivedAtPrivate(manager, probes);
  return [...rows.map(toRecord), ...archived.filter(({ deviceId, id }) => ids.has(`${deviceId} ${id}`))];
}

/** The stored rows that could supersede these records, or pair differently because of them. */
export async function rowsRelatedTo(
  manager: EntityManager,
  loose: readonly ConnectionRecord[],
): Promise<ConnectionRecord[]> {
  const near = [
    ...(await probing(manager, flowProbes(loose.filter(hasPublicSide)), FLOW_COLUMNS, {
      condition: SAME_FLOW,
    })),
    ...(await rowsClosedBy(
      manager,
      loose.filter((record) => !hasPublicSide(record)),
    )),
  ];
  if (
    !loose.some((record) => record.started === null || isPairedByOrder(record)) &&
    !near.some(isPairedByOrder)
  )
    return near;
  // An open and a close far apart are a pair only if the flow had no other life between them.
  const known = [...loose, ...near];
  const lines = new Set(known.map(recordLine));
  const newPairs = reconcileConnections(known)
    .filter(hasPublicSide)
    .filter((row) => isPairedByOrder(row) && !lines.has(recordLine(row)));
  const between = await probing(
    manager,
    newPairs.map((row) => ({ ...flowProbe(row), ...seenRange(row) })),
    FLOW_COLUMNS,
    { condition: `${SAME_FLOW} AND c.started < c.ended`, limit: ROWS_BETWEEN },
  );
  return [...near, ...between];
}
