import type { EntityManager } from 'typeorm';
import { addressWithin } from '#libs/archive';
import { type ConnectionRecord, DAY, groupBy, spanning, type TimeRange } from '#libs/domain';
import { type Columns, type Parameters, run, sqlTime } from '../sql/parameters';
import { together } from '../sql/together';
import { periodsAway } from '../storage/away';
import { engineTable } from '../storage/engine-table';
import { ARCHIVED_ROW, filesFor, readConnections } from './archived-rows';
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

/** The days are written out, so that a plan that is kept leaves out other partitions too, rather than lock them all. */
export function boundsOf(p: Parameters, ranges: readonly TimeRange[]): string {
  const { from, to } = spanning(ranges);
  const midnight = (day: number): string => `timestamptz '${sqlTime(Math.floor(day) * DAY)}'`;
  return `c.ended BETWEEN ${p.time(from)} AND ${p.time(to + SPAN)}
    AND c.ended >= ${midnight(from / DAY)} AND c.ended < ${midnight((to + SPAN) / DAY + 1)}`;
}

const OVERLAPS = `c.ended BETWEEN probe.earliest AND probe.latest + ${interval(SPAN)} AND c.started <= probe.latest`;

/** The complete rows that overlap `probe`: a few slices of the big table, and long rows that end after those. */
const overlapping = (bounds: string, condition: string): string => `
  SELECT c.*
  FROM generate_series(${sliceOf(PUBLIC_SLICE, 'probe.earliest')}, probe.latest + ${interval(SPAN)}, ${interval(PUBLIC_SLICE)}) AS slice,
  LATERAL (
    SELECT ${ROW} FROM connections c
    WHERE ${endedIn(PUBLIC_SLICE, 'slice')} AND ${bounds} AND ${AT_PORT} AND ${condition}
      AND ${OVERLAPS}
    OFFSET 0
  ) c
  UNION ALL
  SELECT ${ROW} FROM long_connections c
  WHERE ${AT_PORT} AND ${condition} AND c.ended > probe.latest + ${interval(SPAN)} AND c.started <= probe.latest`;

/** What a complete row must meet, in SQL that DuckDB reads too, and how many of them a probe needs at most. */
export interface Sought {
  condition: string;
  limit?: number;
  /** A query for halves, which are never archived. */
  halves?: string;
}

type ProbedRow = ConnectionRow & { probe: number };

const endsOf = ({ from, to }: Probe): TimeRange => ({ from, to: to + SPAN });

/** The archive's part of `overlapping`. Long rows keep their copy in PostgreSQL, so it too reads only a span ahead. */
async function probeArchive<Row extends Probe & { index: number }>(
  manager: EntityManager,
  probes: readonly Row[],
  columns: Columns<Row>,
  { condition, limit }: Sought,
  stored: readonly ProbedRow[],
): Promise<ProbedRow[]> {
  const unsatisfied = (among: readonly Row[], found: readonly ProbedRow[]): Row[] => {
    const byProbe = groupBy(found, ({ probe }) => probe);
    return among.filter(({ index }) => (byProbe.get(index)?.length ?? 0) < (limit ?? Infinity));
  };
  let archived: ProbedRow[] = [];
  let open = unsatisfied(probes, stored);
  for await (const [file, own] of filesFor(manager, () => open, endsOf)) {
    const publicIps = [...new Set(own.map(({ publicIp }) => publicIp))];
    const ports = spanning(own.map(({ firstPort, lastPort }) => ({ from: firstPort, to: lastPort })));
    const onePort = own.every(({ firstPort, lastPort }) => firstPort === lastPort);
    const found = await readConnections(
      manager,
      file,
      { ...spanning(own.map(endsOf)), publicIps },
      (rows, ask) =>
        ask<ProbedRow>(`SELECT ${ARCHIVED_ROW}, probe.probe FROM (${rows}) c, ${engineTable(columns, own)} probe
        WHERE ${addressWithin('c.public_ip', publicIps)} AND c.public_port BETWEEN ${ports.from} AND ${ports.to}
          AND ${AT_PORT} ${onePort ? 'AND c.public_port = probe.first_port' : ''} AND ${condition} AND ${OVERLAPS}
        ${limit === undefined ? '' : `QUALIFY row_number() OVER (PARTITION BY probe.probe) <= ${limit}`}`),
    );
    archived = archived.concat(found);
    open = unsatisfied(open, archived);
  }
  return archived;
}

/** The rows that overlap each probe, wherever they are. */
export async function probing<Row extends Probe>(
  manager: EntityManager,
  given: readonly Row[],
  ownColumns: Columns<Row>,
  sought: Sought,
): Promise<ConnectionRecord[]> {
  if (given.length === 0) return [];
  const probes = given.map((probe, index) => ({ ...probe, index }));
  const columns: Columns<Row & { index: number }> = {
    ...PROBE_COLUMNS,
    ...ownColumns,
    probe: ['integer', (probe) => probe.index],
  };
  const limit = `LIMIT ${sought.limit ?? 'ALL'}`;
  const query = (
    p: Parameters,
  ): string => `SELECT c.*, probe.probe FROM ${p.table('probe', columns, probes)}, LATERAL (
      (${overlapping(boundsOf(p, probes), sought.condition)} ${limit})
      ${sought.halves === undefined ? '' : `UNION ALL (${sought.halves} ${limit})`}
    ) c`;
  const [stored, away] = await together(
    manager,
    () => run<ProbedRow>(manager, query),
    () => periodsAway(manager, 'connections', spanning(probes.map(endsOf))),
  );
  const archived = away.length > 0 ? await probeArchive(manager, probes, columns, sought, stored) : [];
  return [...stored, ...archived].map(toRecord);
}
