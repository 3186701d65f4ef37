import type { EntityManager } from 'typeorm';
import { addressWithin, instant } from '#libs/archive';
import { endOfStamp, fingerprint, mergedPorts, SECOND, type TimeRange } from '#libs/domain';
import { HELD_COLUMNS, type HeldNetwork, spanOfEach } from '../sessions/held-network';
import type { Position } from '../sql/page';
import { type AwayFile, type AwayPeriod, filesAway } from '../storage/away';
import { engineTable } from '../storage/engine-table';
import { ARCHIVED_ROW, readConnections, toComplete } from './archived-rows';
import { type ConnectionFilter, filteredNetworks, filteredNumbers, heldSince } from './connection-filter';
import { type ConnectionRow, interval, SPAN } from './connection-table';

export type FoundRow = ConnectionRow & { tie: string };

export interface ArchiveSearch {
  filter: ConnectionFilter;
  after: Position | null;
  limit: number;
  /** Long rows are being listed from their own table. */
  withoutLong: boolean;
}

export const latestFirst = (a: FoundRow, b: FoundRow): number =>
  Number(b.ended) - Number(a.ended) || Number(b.tie) - Number(a.tie);

/** `TIE`, for a row that is stored without its fingerprint. */
function withTie(row: ConnectionRow): FoundRow {
  const record = toComplete(row);
  return { ...row, tie: String(fingerprint(record) * 65536 + record.publicPort) };
}

/** That row `c` may have begun in one of the networks while it was held. */
export function begunIn(
  held: readonly HeldNetwork[],
  { earliestStart, to }: Pick<AwayFile, 'earliestStart' | 'to'>,
): string {
  const spans = spanOfEach(held).map((span) => ({
    network: span.network,
    from: Math.max(span.from, earliestStart ?? 0),
    to: Math.min(endOfStamp(span.to), to),
  }));
  const networks = spans.map(({ network }) => network);
  if (networks.some((network) => network.includes('/'))) return addressWithin('c.private_ip', networks);
  return `${addressWithin('c.private_ip', networks)} AND EXISTS (
    SELECT 1 FROM ${engineTable(HELD_COLUMNS, spans)} held WHERE held.network = c.private_ip AND c.started BETWEEN held.earliest AND held.latest)`;
}

/** `matching`, for DuckDB. */
function matchingInFile({ filter, withoutLong }: ArchiveSearch): string {
  const { destinations, clocks } = filter;
  const ports =
    destinations?.every(({ ports }) => ports.length > 0) &&
    mergedPorts(destinations.flatMap(({ ports }) => ports));
  return [
    `c.started <= ${instant(filter.to)}`,
    clocks &&
      `(c.device_id IN (${[-1, ...clocks.deviceIds].join()}) OR c.started <= ${instant(clocks.asked.to)} AND c.ended >= ${instant(clocks.asked.from)})`,
    withoutLong && `c.ended - c.started <= ${interval(SPAN)}`,
    ...filteredNetworks(filter).map(([name, network]) => addressWithin(`c.${name}`, [network])),
    ...filteredNumbers(filter).map(([name, value]) => `c.${name} = ${value}`),
    destinations &&
      addressWithin(
        'c.destination_ip',
        destinations.flatMap(({ addresses }) => addresses),
      ),
    ports &&
      `(${ports.map(({ first, last }) => `c.destination_port BETWEEN ${first} AND ${last}`).join(' OR ')})`,
  ]
    .filter(Boolean)
    .join(' AND ');
}

/** Ties cannot be broken in the file, so it gives whole instants: as far back as fills the page. */
async function fromFile(
  manager: EntityManager,
  file: AwayFile,
  search: ArchiveSearch,
  ended: TimeRange,
): Promise<FoundRow[]> {
  const { filter, after, limit } = search;
  const since = search.withoutLong ? file.from - SPAN : (file.earliestStart ?? -Infinity);
  const held = await heldSince(manager, { ...filter, to: file.to }, since - SECOND);
  if (held?.length === 0) return [];
  const condition = `${matchingInFile(search)} ${held ? `AND ${begunIn(held, file)}` : ''}`;
  const publicIps = filter.publicIp?.includes('/') === false ? [filter.publicIp] : undefined;
  const found = await readConnections(manager, file, { ...ended, publicIps }, async (rows, ask) => {
    const [last] = await ask<{ ended: number }>(
      `SELECT epoch_ms(ended)::DOUBLE AS ended FROM (
        SELECT ended FROM (${rows}) c WHERE ${condition} ${after ? `AND c.ended < ${instant(after.at)}` : ''}
        ORDER BY ended DESC LIMIT 1 OFFSET ${limit - 1})`,
    );
    return ask<ConnectionRow>(
      `SELECT ${ARCHIVED_ROW} FROM (${rows}) c WHERE ${condition} ${last ? `AND c.ended >= ${instant(last.ended)}` : ''}`,
    );
  });
  return found.map(withTie).filter((row) => row.ended !== after?.at || Number(row.tie) < Number(after.tie));
}

/** The latest rows of an archived day that match: at least `limit` if there are so many, in no order. */
export async function searchArchivedDay(
  manager: EntityManager,
  day: AwayPeriod,
  search: ArchiveSearch,
  ended: TimeRange,
): Promise<FoundRow[]> {
  let rows: FoundRow[] = [];
  for (const file of (await filesAway(manager, day, ended)).reverse()) {
    if (rows.length >= search.limit) break;
    if ((file.earliestStart ?? -Infinity) > search.filter.to) continue;
    rows = rows.concat(
      await fromFile(manager, file, { ...search, limit: search.limit - rows.length }, ended),
    );
  }
  return rows;
}
