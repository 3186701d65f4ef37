import type { EntityManager } from 'typeorm';
import {
  type AddressEntry,
  ConnectionTallies,
  DAY,
  floorTo,
  kindLetter,
  NetworkMap,
  type Period,
  QUARTER,
  type QuarterOf,
} from '#libs/domain';
import type { HeldNetwork } from '../sessions/held-network';
import { type Columns, insert, run } from '../sql/parameters';
import { freshPages, kindOf, ofDevice, type RollupPage } from './pages';
import type { Traffic } from './traffic';

/** The connections of one private address that ended in one quarter of an hour. It names nobody. */
export interface AddressQuarter extends QuarterOf, Traffic {
  privateIp: string;
  firstStart: number;
  lastStart: number;
  /** A bit for each minute in which one ended. */
  minutes: number;
}

/** A connection is looked for until this long after its subscriber gave the address up. */
export const OUTLIVES_SESSION = DAY;

const COLUMNS: Columns<AddressQuarter> = {
  at: ['timestamptz', (row) => row.at],
  first_start: ['timestamptz', (row) => row.firstStart],
  last_start: ['timestamptz', (row) => row.lastStart],
  connections: ['integer', (row) => row.connections],
  device_id: ['integer', (row) => row.deviceId],
  minutes: ['smallint', (row) => row.minutes],
  kind: ['"char"', kindLetter],
  private_ip: ['inet', (row) => row.privateIp],
  bytes: ['numeric', (row) => row.bytes],
};

function addUp(pages: readonly (QuarterOf & { entries: AddressEntry[] })[]): AddressQuarter[] {
  const tallies = new ConnectionTallies();
  for (const page of pages) {
    const quarter = tallies.of(page, page.at);
    for (const entry of page.entries) quarter.addAddress(entry);
  }
  return tallies.quarters.flatMap(({ deviceId, kind, at, addresses }) =>
    [...addresses.values()].map(([privateIp, connections, bytes, first, last, minutes]) => ({
      deviceId,
      kind,
      at,
      privateIp,
      connections,
      bytes,
      firstStart: at + first,
      lastStart: at + last,
      minutes,
    })),
  );
}

export async function mergeAddresses(
  manager: EntityManager,
  pages: RollupPage<AddressEntry>[],
): Promise<void> {
  await insert(
    manager,
    'rollup_addresses',
    COLUMNS,
    addUp(pages),
    `ON CONFLICT (private_ip, at, device_id, kind) DO UPDATE SET
       connections = rollup_addresses.connections + excluded.connections,
       bytes = rollup_addresses.bytes + excluded.bytes,
       first_start = least(rollup_addresses.first_start, excluded.first_start),
       last_start = greatest(rollup_addresses.last_start, excluded.last_start),
       minutes = rollup_addresses.minutes | excluded.minutes`,
  );
}

/** The quarters of a period in which a connection may have begun while one of these networks was held. */
export async function addressQuarters(
  manager: EntityManager,
  held: readonly HeldNetwork[],
  period: Period,
  deviceId: number | undefined,
): Promise<AddressQuarter[]> {
  if (held.length === 0) return [];
  const columns: Columns<HeldNetwork> = {
    network: ['inet', ({ network }) => network],
    since: ['timestamptz', ({ from }) => Math.max(period.from, floorTo(from, QUARTER))],
    until: ['timestamptz', ({ to }) => Math.min(period.to, to + OUTLIVES_SESSION)],
    held_from: ['timestamptz', ({ from }) => from],
    held_to: ['timestamptz', ({ to }) => to],
  };
  const milliseconds = (value: string): string => `round(date_part('epoch', ${value}) * 1000)`;
  const rows = await run<{ at: number; device_id: number; kind: string; entry: AddressEntry }>(
    manager,
    (p) => {
      const among = (networks: HeldNetwork[], address: string): string =>
        `SELECT a.* FROM ${p.table('held', columns, networks)}, LATERAL (
        SELECT * FROM rollup_addresses
        WHERE ${address} AND at >= since AND at < until AND first_start <= held_to AND last_start >= held_from
          AND ${ofDevice(p, deviceId)} OFFSET 0
      ) a`;
      const isSubnet = ({ network }: HeldNetwork): boolean => network.includes('/');
      return `SELECT ${milliseconds('at')} AS at, device_id, kind, json_build_array(
        private_ip, connections, bytes, ${milliseconds('first_start - at')}, ${milliseconds('last_start - at')}, minutes
      ) AS entry FROM (
        ${among(
          held.filter((each) => !isSubnet(each)),
          'private_ip = network',
        )}
        UNION
        ${among(held.filter(isSubnet), 'private_ip BETWEEN host(network(network))::inet AND host(broadcast(network))::inet')}
      ) found`;
    },
  );
  const networks = new NetworkMap(held.map(({ network }) => [network, true]));
  const fresh = await freshPages<AddressEntry>(manager, 'address', period, deviceId);
  return addUp([
    ...rows.map((row) => ({
      at: row.at,
      deviceId: row.device_id,
      kind: kindOf(row.kind),
      entries: [row.entry],
    })),
    ...fresh.map((page) => ({
      ...page,
      entries: page.entries.filter(([address]) => networks.containing(address).length > 0),
    })),
  ]).filter(({ connections }) => connections > 0);
}
