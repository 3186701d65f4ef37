import type { EntityManager } from 'typeorm';
import {
  compareText,
  DEFAULT_REALM,
  groupBy,
  type Holding,
  holdingsOf,
  realmAsDevice,
  type TimeRange,
  uniqueBy,
} from '#libs/domain';
import type { DeviceList } from '../devices/device-list';
import { type Parameters, run, type Timestamp } from '../sql/parameters';
import { sessionsAway } from './archived-sessions';
import { HELD_COLUMNS, type HeldNetwork } from './held-network';
import { type SessionRow, toSession } from './session-table';
import { intervalOf, type SubscriberFilter } from './subscriber-filter';

const OVERLAPS = `i.network >>= probe.network AND i.during && tstzrange(probe.earliest, probe.latest, '[]')`;

/** The first claim by another login settles it; a few more allow for siblings. */
const CLAIMS_READ = 8;

async function holdingsIn(manager: EntityManager, refs: (p: Parameters) => string): Promise<Holding[]> {
  const rows = await run<(SessionRow | { ref: null }) & { wanted: string }>(
    manager,
    (p) => `SELECT s.*, wanted FROM unnest(ARRAY(${refs(p)})) AS wanted
      LEFT JOIN LATERAL (SELECT * FROM sessions_and_assignments WHERE ref = wanted OFFSET 0) s ON true`,
  );
  const missing = rows.filter(({ ref }) => ref === null).map(({ wanted }) => wanted);
  return [...rows.filter((row) => row.ref !== null), ...(await sessionsAway(manager, missing))]
    .map(toSession)
    .sort((a, b) => compareText(a.ref, b.ref))
    .flatMap(holdingsOf);
}

/** Holdings whose records leave the probed time open to contradiction. */
function needingRivals(holdings: Holding[], probes: readonly HeldNetwork[]): Holding[] {
  const byNetwork = groupBy(probes, ({ network }) => network);
  return holdings.filter((holding) =>
    (holding.network.includes('/') ? probes : (byNetwork.get(holding.network) ?? [])).some(
      ({ from, to }) =>
        (from < holding.shown && to >= holding.possibleFrom && holding.possibleFrom < holding.shown) ||
        (holding.until > holding.confirmed && to > holding.confirmed && from <= holding.until),
    ),
  );
}

/** Those that could shorten a holding at either end. It takes a few rows, however long ago the holding fell silent. */
function rivalsOf(manager: EntityManager, holdings: Holding[], deviceIds: number[]): Promise<Holding[]> {
  const probes = holdings.flatMap(({ network, possibleFrom, shown, confirmed }) => [
    { network, from: possibleFrom, to: shown },
    { network, from: confirmed, to: confirmed },
  ]);
  return holdingsIn(
    manager,
    (p) => `SELECT DISTINCT i.session_ref FROM ${p.table('probe', HELD_COLUMNS, probes)}, LATERAL (
      SELECT session_ref FROM address_intervals i WHERE ${OVERLAPS}
      UNION ALL (
        SELECT session_ref FROM address_intervals i
        WHERE i.network = probe.network AND i.held_from > probe.latest AND i.device_id = ANY(${p.add(deviceIds, 'integer[]')})
        ORDER BY i.held_from LIMIT ${CLAIMS_READ}
      )
    ) i`,
  );
}

/** Everything `Holders` needs to say who had these addresses in these ranges, from every realm. */
export async function holdingsAround(
  manager: EntityManager,
  devices: DeviceList,
  probes: readonly HeldNetwork[],
): Promise<Holding[]> {
  if (probes.length === 0) return [];
  const holdings = await holdingsIn(
    manager,
    (p) => `SELECT DISTINCT i.session_ref FROM ${p.table('probe', HELD_COLUMNS, probes)},
      LATERAL (SELECT session_ref FROM address_intervals i WHERE ${OVERLAPS} OFFSET 0) i`,
  );
  const byRealm = groupBy(needingRivals(holdings, probes), ({ session, confirmed }) =>
    devices.realmOf(session.deviceId, confirmed),
  );
  const rivals: Holding[][] = [];
  for (const [realm, open] of byRealm) {
    const everIn = devices.all.filter(
      ({ realms }) =>
        realms.some(({ realmId }) => realmId === realm) ||
        (realm === DEFAULT_REALM && realms[0]?.since !== 0),
    );
    rivals.push(await rivalsOf(manager, open, [realmAsDevice(realm), ...everIn.map(({ id }) => id)]));
  }
  return uniqueBy(
    [holdings, ...rivals].flat(),
    ({ session, slot, network, shown }) => `${session.ref} ${slot} ${network} ${shown}`,
  );
}

/** Where and when a subscriber may have begun a connection, up to a moment. The name is matched without regard to case. */
export async function networksHeldBy(
  manager: EntityManager,
  subscriber: string | SubscriberFilter,
  { to }: TimeRange,
  { since = -Infinity, limit }: { since?: number; limit?: number } = {},
): Promise<HeldNetwork[]> {
  const filter = typeof subscriber === 'string' ? { username: subscriber } : subscriber;
  const rows = await run<{ network: string; from: Timestamp; to: Timestamp }>(
    manager,
    (p) => `SELECT network, lower(during) AS "from", upper(during) AS "to" FROM address_intervals i
      WHERE ${intervalOf(p, filter)} AND lower(during) <= ${p.time(to)} AND upper(during) >= ${p.time(since)}
      LIMIT ${limit ?? 'ALL'}`,
  );
  return rows.map((row) => ({ network: row.network, from: Number(row.from), to: Number(row.to) }));
}
