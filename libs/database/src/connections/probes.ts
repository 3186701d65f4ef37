import type { EntityManager } from 'typeorm';
import { type ConnectionRecord, spanning, type TimeRange } from '#libs/domain';
import { type Columns, type Parameters, run } from '../sql/parameters';
import {
  type ConnectionRow,
  endedIn,
  interval,
  PUBLIC_SLICE,
  ROW,
  sliceOf,
  SPAN,
  toRecord,
} from './connection-table';

/** A public address, a range of its ports and a range of time. */
export interface Probe extends TimeRange {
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

export const AT_PORT =
  'c.public_ip = probe.ip AND c.public_port BETWEEN probe.first_port AND probe.last_port';

/** Constant bounds let the planner leave out other partitions, rather than lock and plan them all. */
export function boundsOf(p: Parameters, ranges: readonly TimeRange[]): string {
  const { from, to } = spanning(ranges);
  return `c.ended BETWEEN ${p.time(from)} AND ${p.time(to + SPAN)}`;
}

/** The complete rows that overlap `probe`: a few slices of the big table, and long rows that end after those. */
export const overlapping = (bounds: string, condition: string): string => `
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

export async function probing<Row extends Probe>(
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
