import type { EntityManager } from 'typeorm';
import {
  type ConnectionRecord,
  FURTHEST_AHEAD,
  kindLetter,
  type Mapping,
  type Question,
  type TimeRange,
} from '#libs/domain';
import type { Columns } from '../sql/parameters';
import { halfMayReach, ROW } from './connection-table';
import { AT_PORT, type Probe, probing } from './probes';

type NarrowProbe = Probe & Partial<Pick<Question, 'protocol' | 'destinationIp' | 'destinationPort'>>;

const NARROW_COLUMNS: Columns<NarrowProbe> = {
  protocol: ['smallint', (probe) => probe.protocol],
  destination_ip: ['inet', (probe) => probe.destinationIp],
  destination_port: ['integer', (probe) => probe.destinationPort],
};

const SAME_DESTINATION = `coalesce(c.destination_ip = probe.destination_ip, true)
  AND coalesce(c.destination_port = probe.destination_port, true)`;

const FITS = `coalesce(c.protocol = probe.protocol, true) AND ${SAME_DESTINATION}`;

/**
 * Rows that overlap the range on the asked address, and halves that may; at most `limit` of each. With a port,
 * all on that port, since those that do not fit the question may still end one that does.
 */
export function recordsAt(
  manager: EntityManager,
  { ip, port, protocol, destinationIp, destinationPort }: Question,
  range: TimeRange,
  limit: number,
): Promise<ConnectionRecord[]> {
  const probe: NarrowProbe = {
    publicIp: ip,
    firstPort: port ?? 0,
    lastPort: port ?? 65535,
    ...range,
    ...(port === null && { protocol, destinationIp, destinationPort }),
  };
  return probing(manager, [probe], NARROW_COLUMNS, {
    condition: FITS,
    limit,
    halves: `SELECT ${ROW} FROM connection_halves c
        WHERE ${AT_PORT} AND ${FITS} AND c.seen <= probe.latest AND ${halfMayReach('probe.earliest')}`,
  });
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
    to: Math.min(moment, Date.now() + FURTHEST_AHEAD),
  }));
  return probing(manager, probes, TAKER_COLUMNS, {
    condition: TAKES_OVER,
    limit: 1,
    halves: `SELECT ${ROW} FROM connection_halves c
        WHERE ${AT_PORT} AND c.seen > probe.earliest AND c.seen <= probe.latest AND ${TAKES_OVER}`,
  });
}
