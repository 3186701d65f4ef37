import type { EntityManager } from 'typeorm';
import { instant, literal } from '#libs/archive';
import { type ClockAllowance, compareText, type StoredSession, type TimeRange } from '#libs/domain';
import type { Position } from '../sql/page';
import { type Parameters, run } from '../sql/parameters';
import { periodsAway } from '../storage/away';
import { archivedLine, archivedSessions, hasRefIn } from './archived-sessions';
import { type SessionRow, toSession } from './session-table';
import { lineConditions, nameConditions, type SubscriberFilter } from './subscriber-filter';

export interface SessionFilter extends TimeRange, SubscriberFilter {
  privateIp?: string;
  deviceId?: number;
  clocks?: ClockAllowance;
}

/** With more sessions than this at an address, testing each session in order is cheaper than fetching them all. */
const MOST_FETCHED = 2000;

/** The condition that a session had an address in the network during the range. */
async function hadAddress(
  manager: EntityManager,
  network: string,
  range: TimeRange,
): Promise<(p: Parameters) => string> {
  const fits = (p: Parameters): string =>
    `i.network && ${p.add(network, 'inet')} AND i.during && ${p.range(range)}`;
  const rows = await run<{ ref: string }>(
    manager,
    (p) => `SELECT session_ref AS ref FROM address_intervals i WHERE ${fits(p)} LIMIT ${MOST_FETCHED + 1}`,
  );
  const refs = rows.map(({ ref }) => ref);
  return (p) =>
    refs.length <= MOST_FETCHED
      ? `ref = ANY(${p.add(refs, 'uuid[]')})`
      : `EXISTS (SELECT FROM (SELECT * FROM address_intervals WHERE session_ref = ref OFFSET 0) i WHERE ${fits(p)})`;
}

async function searchTable(
  manager: EntityManager,
  { from, to, privateIp, deviceId, clocks, ...names }: SessionFilter,
  after: Position | null,
  limit: number,
): Promise<SessionRow[]> {
  const atAddress = privateIp === undefined ? undefined : await hadAddress(manager, privateIp, { from, to });
  return run<SessionRow>(manager, (p) => {
    const conditions = [
      `NOT child AND ended >= ${p.time(from)} AND started <= ${p.time(to)} AND tstzrange(started, ended, '[]') && ${p.range({ from, to })}`,
      after && `(started, ref) < (${p.time(after.at)}, ${p.add(after.tie, 'uuid')})`,
      ...nameConditions(p, 'username', names),
      ...lineConditions(p, names),
      deviceId !== undefined && `device_id = ${p.add(deviceId, 'integer')}`,
      clocks &&
        `(device_id = ANY(${p.add(clocks.deviceIds, 'integer[]')}) OR ended >= ${p.time(clocks.asked.from)} AND started <= ${p.time(clocks.asked.to)})`,
      atAddress?.(p),
    ];
    return `SELECT * FROM sessions_and_assignments WHERE ${conditions.filter(Boolean).join(' AND ')} ORDER BY started DESC, ref DESC LIMIT ${limit}`;
  });
}

/** The same conditions, for DuckDB. Spans in `addresses` are left to PostgreSQL, which keeps their intervals. */
async function archiveCondition(
  manager: EntityManager,
  filter: SessionFilter,
  after: Position | null,
): Promise<string> {
  const { username, usernamePrefix, privateIp, deviceId, clocks } = filter;
  const overlaps = ({ from, to }: TimeRange): string =>
    `ended >= ${instant(from)} AND started <= ${instant(to)}`;
  const atAddress =
    privateIp !== undefined &&
    (await run<{ ref: string }>(
      manager,
      (p) => `SELECT DISTINCT session_ref AS ref FROM address_intervals
        WHERE network && ${p.add(privateIp, 'inet')} AND during && ${p.range(filter)}`,
    ));
  return [
    `NOT child AND ${overlaps(filter)}`,
    after && `(started, ref) < (${instant(after.at)}, ${literal(after.tie)})`,
    username !== undefined && `lower(username) = lower(${literal(username)})`,
    usernamePrefix !== undefined && `starts_with(lower(username), lower(${literal(usernamePrefix)}))`,
    archivedLine(filter),
    deviceId !== undefined && `device_id = ${deviceId}`,
    clocks && `(device_id IN (${[-1, ...clocks.deviceIds].join()}) OR ${overlaps(clocks.asked)})`,
    atAddress && hasRefIn(atAddress.map(({ ref }) => ref)),
  ]
    .filter(Boolean)
    .join(' AND ');
}

/** Sessions that overlap the range, latest start first. Child sessions would count their parent's bytes twice. */
export async function searchSessions(
  manager: EntityManager,
  filter: SessionFilter,
  after: Position | null,
  limit: number,
): Promise<StoredSession[]> {
  let rows = await searchTable(manager, filter, after, limit);
  for (const year of await periodsAway(manager, 'sessions', { from: filter.from, to: Infinity })) {
    const selection = `${await archiveCondition(manager, filter, after)} ORDER BY started DESC, ref DESC LIMIT ${limit}`;
    rows = rows.concat(await archivedSessions(manager, year, selection));
  }
  return rows
    .map(toSession)
    .sort((a, b) => b.started - a.started || compareText(b.ref, a.ref))
    .slice(0, limit);
}
