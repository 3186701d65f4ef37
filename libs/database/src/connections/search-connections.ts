/*
 * Lists connections latest end first, from three tables whose pages are merged.
 *
 * The big table is walked a slice of time at a time, and left as soon as the page is full. Where it filled
 * the page, the other tables are read no further back than it was. So a page costs what lies between its
 * first and last row, wherever it is in the listing.
 */
import type { EntityManager } from 'typeorm';
import {
  type ConnectionRecord,
  DAY,
  endOfStamp,
  floorTo,
  lastSeen,
  spanning,
  type TimeRange,
  uniqueBy,
} from '#libs/domain';
import { connectionDays } from '../partitions';
import { withArchivedLine } from '../sessions/archived-sessions';
import { HELD_COLUMNS, type HeldNetwork, spanOfEach } from '../sessions/held-network';
import { namesSubscriber } from '../sessions/subscriber-filter';
import type { Position } from '../sql/page';
import { type Parameters, run } from '../sql/parameters';
import { periodsAway } from '../storage/away';
import { rowKey } from './archived-rows';
import { begunBy, type ConnectionFilter, heldSince, matching, TIE } from './connection-filter';
import {
  endedIn,
  halfMayReach,
  interval,
  PRIVATE_SLICE,
  PUBLIC_SLICE,
  ROW,
  SPAN,
  toRecord,
} from './connection-table';
import { type FoundRow, latestFirst, searchArchivedDay } from './search-archive';

export interface FoundConnection {
  record: ConnectionRecord;
  position: Position;
}

interface Search {
  filter: ConnectionFilter;
  after: Position | null;
  limit: number;
}

/** With more address intervals than this, testing each row is cheaper than probing each address. */
const MOST_HELD = 2000;

/** Networks as ranges of addresses, which a B-tree can probe. */
function heldTable(p: Parameters, held: readonly HeldNetwork[]): string {
  const spans = spanOfEach(held).map((span) => ({ ...span, to: endOfStamp(span.to) }));
  return `WITH held AS MATERIALIZED (
    SELECT host(network)::inet AS low, host(broadcast(network))::inet AS high, earliest, latest
    FROM ${p.table('held', HELD_COLUMNS, spans)})`;
}

/** DISTINCT, since one held network may lie within another. */
const atHeld = (table: string, condition: string, heldWhen = 'true'): string => `
  SELECT DISTINCT c.* FROM held, LATERAL (
    SELECT ${ROW}, ${TIE} AS tie, coalesce(c.ended, c.started) AS listed FROM ${table} c
    WHERE c.private_ip BETWEEN held.low AND held.high
      AND coalesce(c.started, c.ended) BETWEEN held.earliest AND held.latest AND ${condition} OFFSET 0
  ) c WHERE ${heldWhen} ORDER BY listed DESC, tie DESC`;

const slicesOf = (p: Parameters, { from, to }: TimeRange, length: number): string =>
  `generate_series(${p.time(floorTo(to, length))}, ${p.time(floorTo(from, length))}, -${interval(length)}) AS slice`;

const inSlice = (p: Parameters, { filter, after }: Search, ended: TimeRange, length: number): string =>
  `${endedIn(length, 'slice')} AND c.ended BETWEEN ${p.time(ended.from)} AND ${p.time(ended.to)}
    AND ${matching(p, filter, after, 'c.ended')}`;

function fromDay(manager: EntityManager, search: Search, ended: TimeRange): Promise<FoundRow[]> {
  const { filter, limit } = search;
  const byPublic =
    filter.privateIp === undefined
      ? (filter.publicIp ?? filter.publicPort) !== undefined
      : filter.publicIp !== undefined && filter.publicPort !== undefined;
  const slice = byPublic ? PUBLIC_SLICE : PRIVATE_SLICE;
  return run<FoundRow>(
    manager,
    (p) => `SELECT c.* FROM ${slicesOf(p, ended, slice)}, LATERAL (
        SELECT ${ROW}, ${TIE} AS tie FROM connections c
        WHERE ${inSlice(p, search, ended, slice)} ${namesSubscriber(filter) ? `AND ${begunBy(p, filter)}` : ''}
        ORDER BY c.ended DESC, tie DESC LIMIT ${limit}
      ) c LIMIT ${limit}`,
  );
}

/** Probes an address only while it was held and for a span after. Longer connections come from their own table. */
async function fromHeldDay(
  manager: EntityManager,
  search: Search,
  day: TimeRange,
  held: readonly HeldNetwork[],
): Promise<FoundRow[]> {
  const near = held.filter(({ from, to }) => from <= day.to && endOfStamp(to) + SPAN >= day.from);
  if (near.length === 0) return [];
  const { from, to } = spanning(near);
  const ended = { from: Math.max(day.from, from), to: Math.min(day.to, endOfStamp(to) + SPAN) };
  return run<FoundRow>(manager, (p) => {
    const rows = atHeld(
      'connections',
      `${inSlice(p, search, ended, PRIVATE_SLICE)} AND c.ended - c.started <= ${interval(SPAN)}`,
      `held.earliest < slice + ${interval(PRIVATE_SLICE)} AND held.latest >= slice - ${interval(SPAN)}`,
    );
    return `${heldTable(p, near)} SELECT c.* FROM ${slicesOf(p, ended, PRIVATE_SLICE)},
      LATERAL (${rows} LIMIT ${search.limit}) c LIMIT ${search.limit}`;
  });
}

/** Long connections and halves listed from `floor` on. With `allLong`, also the long ones that the walk would have met. */
function fromOthers(
  manager: EntityManager,
  { filter, after, limit }: Search,
  floor: number,
  held: readonly HeldNetwork[] | undefined,
  allLong: boolean,
): Promise<FoundRow[]> {
  const { from, to } = filter;
  const reaches = (moment: number): boolean => after === null || after.at > moment;
  return run<FoundRow>(manager, (p) => {
    const part = (table: string, time: string, condition: string): string => {
      const all = `${condition} AND ${time} >= ${p.time(floor)} AND ${matching(p, filter, after, time)}
        ${namesSubscriber(filter) ? `AND ${begunBy(p, filter)}` : ''}`;
      const rows = held
        ? atHeld(table, all)
        : `SELECT ${ROW}, ${TIE} AS tie FROM ${table} c WHERE ${all} ORDER BY ${time} DESC, tie DESC`;
      return `(${rows} LIMIT ${limit})`;
    };
    const long = (condition: string): string =>
      part('long_connections', 'c.ended', `tstzrange(c.started, c.ended, '[]') ${condition}`);
    const halves = (condition: string): string => part('connection_halves', 'c.seen', condition);
    const parts = [
      allLong
        ? long(`&& tstzrange(${p.time(from)}, ${p.time(to)}, '[]') AND c.ended >= ${p.time(from)}`)
        : reaches(to + SPAN) && long(`@> ${p.time(to + SPAN + 1)}`),
      reaches(to) &&
        halves(
          `c.ended IS NOT NULL AND tstzrange(coalesce(c.started, c.ended), c.ended, '[]') @> ${p.time(to + 1)}`,
        ),
      halves(`c.ended IS NOT NULL AND c.seen BETWEEN ${p.time(from)} AND ${p.time(to)}`),
      halves(`c.ended IS NULL AND c.seen <= ${p.time(to)} AND ${halfMayReach(p.time(from))}`),
    ];
    return `${held ? heldTable(p, held) : ''} ${parts.filter(Boolean).join(' UNION ALL ')}`;
  });
}

/**
 * Stored rows that overlap the range, and halves that may. An open half is listed by its start, and it is
 * for the caller to judge whether one from before the range lasted into it.
 */
export async function searchConnections(
  manager: EntityManager,
  given: ConnectionFilter,
  after: Position | null,
  limit: number,
): Promise<FoundConnection[]> {
  const filter = await withArchivedLine(manager, given);
  const heldEver = await heldSince(manager, filter, -Infinity, MOST_HELD);
  if (heldEver?.length === 0) return [];
  const held = heldEver ?? (await heldSince(manager, filter, filter.from - 2 * SPAN, MOST_HELD));
  const ended = { from: filter.from, to: Math.min(filter.to + SPAN, after?.at ?? Infinity) };
  let rows: FoundRow[] = [];
  const attached = new Set(await connectionDays(manager, ended));
  const away = new Map(
    (await periodsAway(manager, 'connections', ended)).map((day) => [day.period.from, day]),
  );
  for (const day of [...new Set([...attached, ...away.keys()])].sort((a, b) => b - a)) {
    const part = { from: Math.max(ended.from, day), to: Math.min(ended.to, day + DAY - 1) };
    const search = { filter, after, limit: limit - rows.length };
    let found: FoundRow[] = [];
    if (attached.has(day))
      found = await (held ? fromHeldDay(manager, search, part, held) : fromDay(manager, search, part));
    const archived = away.get(day);
    if (archived) {
      const more = await searchArchivedDay(
        manager,
        archived,
        { ...search, withoutLong: held !== undefined },
        part,
      );
      found = uniqueBy([...found, ...more], (row) => rowKey(toRecord(row)))
        .sort(latestFirst)
        .slice(0, search.limit);
    }
    rows = rows.concat(found);
    if (rows.length === limit) break;
  }
  const floor = rows.length === limit ? Number(rows.at(-1)?.ended) : -Infinity;
  return rows
    .concat(await fromOthers(manager, { filter, after, limit }, floor, heldEver, held !== undefined))
    .map((row) => {
      const record = toRecord(row);
      return { record, position: { at: lastSeen(record), tie: row.tie } };
    })
    .sort((a, b) => b.position.at - a.position.at || Number(b.position.tie) - Number(a.position.tie))
    .slice(0, limit);
}
