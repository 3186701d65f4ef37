import type { EntityManager } from 'typeorm';
import { type ConnectionRecord, DAY, floorTo, lastSeen, type TimeRange } from '#libs/domain';
import { connectionDays } from '../partitions';
import type { Position } from '../sql/page';
import { type Columns, type Parameters, run } from '../sql/parameters';
import {
  type ConnectionRow,
  endedIn,
  halfMayReach,
  interval,
  PRIVATE_SLICE,
  PUBLIC_SLICE,
  ROW,
  SPAN,
  toRecord,
} from './connection-table';

/** A network, and when a connection must have begun in it. */
export interface HeldNetwork extends TimeRange {
  network: string;
}

export interface ConnectionFilter extends TimeRange {
  publicIp?: string;
  publicPort?: number;
  privateIp?: string;
  destinationIp?: string;
  destinationPort?: number;
  protocol?: number;
  held?: HeldNetwork[];
}

export interface FoundConnection {
  record: ConnectionRecord;
  position: Position;
}

const TIE = 'c.fingerprint::bigint * 65536 + coalesce(c.public_port, 0)';

const HELD_COLUMNS: Columns<HeldNetwork> = {
  network: ['inet', (held) => held.network],
  earliest: ['timestamptz', (held) => held.from],
  latest: ['timestamptz', (held) => held.to],
};

const within = (p: Parameters, column: string, network: string): string =>
  `${column} ${network.includes('/') ? '<<=' : '='} ${p.add(network, 'inet')}`;

/** `time` is the column that the table is listed by. */
function matching(p: Parameters, filter: ConnectionFilter, after: Position | null, time: string): string {
  const { publicIp, publicPort, privateIp, destinationIp, destinationPort, protocol, held } = filter;
  return [
    `coalesce(c.started, c.ended) <= ${p.time(filter.to)}`,
    after &&
      `${time} <= ${p.time(after.at)} AND (${time}, ${TIE}) < (${p.time(after.at)}, ${p.add(after.tie, 'bigint')})`,
    publicIp !== undefined && within(p, 'c.public_ip', publicIp),
    privateIp !== undefined && within(p, 'c.private_ip', privateIp),
    destinationIp !== undefined && within(p, 'c.destination_ip', destinationIp),
    publicPort !== undefined && `c.public_port = ${p.add(publicPort, 'integer')}`,
    destinationPort !== undefined && `c.destination_port = ${p.add(destinationPort, 'integer')}`,
    protocol !== undefined && `c.protocol = ${p.add(protocol, 'smallint')}`,
    held &&
      `EXISTS (SELECT FROM ${p.table('held', HELD_COLUMNS, held)}
        WHERE c.private_ip <<= held.network AND coalesce(c.started, c.ended) BETWEEN held.earliest AND held.latest OFFSET 0)`,
    // Said again in a form that an index can use.
    held?.every(({ network }) => !network.includes('/')) &&
      `c.private_ip = ANY(${p.add([...new Set(held.map(({ network }) => network))], 'inet[]')})`,
  ]
    .filter(Boolean)
    .join(' AND ');
}

type FoundRow = ConnectionRow & { tie: string };

/** Walks one day's slices from the latest, and stops as soon as it has enough. */
function fromDay(
  manager: EntityManager,
  filter: ConnectionFilter,
  after: Position | null,
  ended: TimeRange,
  limit: number,
): Promise<FoundRow[]> {
  const byPublic =
    filter.publicIp !== undefined && (filter.publicPort !== undefined || (!filter.privateIp && !filter.held));
  const slice = byPublic ? PUBLIC_SLICE : PRIVATE_SLICE;
  return run<FoundRow>(
    manager,
    (p) => `SELECT c.*
      FROM generate_series(${p.time(floorTo(ended.to, slice))}, ${p.time(floorTo(ended.from, slice))}, -${interval(slice)}) AS slice,
      LATERAL (
        SELECT ${ROW}, ${TIE} AS tie FROM connections c
        WHERE ${endedIn(slice, 'slice')} AND c.ended BETWEEN ${p.time(ended.from)} AND ${p.time(ended.to)}
          AND ${matching(p, filter, after, 'c.ended')}
        ORDER BY c.ended DESC, tie DESC LIMIT ${limit}
      ) c LIMIT ${limit}`,
  );
}

/**
 * Stored rows that overlap the range, and halves that may, latest end first. An open half is listed by
 * its start, and it is for the caller to judge whether one from before the range lasted into it.
 */
export async function searchConnections(
  manager: EntityManager,
  filter: ConnectionFilter,
  after: Position | null,
  limit: number,
): Promise<FoundConnection[]> {
  const ended = { from: filter.from, to: Math.min(filter.to + SPAN, after?.at ?? Infinity) };
  const rows: FoundRow[] = [];
  for (const day of await connectionDays(manager, ended)) {
    const part = { from: Math.max(ended.from, day), to: Math.min(ended.to, day + DAY - 1) };
    rows.push(...(await fromDay(manager, filter, after, part, limit - rows.length)));
    if (rows.length === limit) break;
  }
  const others = await run<FoundRow>(
    manager,
    (p) => `(
        SELECT ${ROW}, ${TIE} AS tie FROM long_connections c
        WHERE tstzrange(c.started, c.ended, '[]') @> ${p.time(filter.to + SPAN + 1)} AND ${matching(p, filter, after, 'c.ended')}
        ORDER BY c.ended DESC, tie DESC LIMIT ${limit}
      ) UNION ALL (
        SELECT ${ROW}, ${TIE} AS tie FROM connection_halves c
        WHERE c.ended IS NOT NULL AND c.seen >= ${p.time(filter.from)} AND ${matching(p, filter, after, 'c.seen')}
          AND tstzrange(coalesce(c.started, c.ended), c.ended, '[]') && tstzrange(${p.time(filter.from)}, ${p.time(filter.to)}, '[]')
        ORDER BY c.seen DESC, tie DESC LIMIT ${limit}
      ) UNION ALL (
        SELECT ${ROW}, ${TIE} AS tie FROM connection_halves c
        WHERE c.ended IS NULL AND c.seen <= ${p.time(filter.to)} AND ${matching(p, filter, after, 'c.seen')}
          AND ${halfMayReach(p.time(filter.from))}
        ORDER BY c.seen DESC, tie DESC LIMIT ${limit}
      )`,
  );
  return [...rows, ...others]
    .map((row) => {
      const record = toRecord(row);
      return { record, position: { at: lastSeen(record), tie: row.tie } };
    })
    .sort((a, b) => b.position.at - a.position.at || Number(b.position.tie) - Number(a.position.tie))
    .slice(0, limit);
}
