// What alert rules read of private addresses. The roll-ups choose the few whose rows are then read.
import type { EntityManager } from 'typeorm';
import { DAY, floorTo, type Period } from '#libs/domain';
import { endedIn, interval, PRIVATE_SLICE } from '../../connections/connection-table';
import { run } from '../../sql/parameters';
import { within } from '../../summaries/pages';
import { millis } from '../alert-table';

const ADDRESSES_SAMPLED = 500;
const ROWS_OF_AN_ADDRESS = 100_000;

/** For each device, a sample of its addresses: their connections, and those that no session accounts for. */
export function unattributedIn(
  manager: EntityManager,
  period: Period,
): Promise<{ deviceId: number; connections: number; unattributed: number }[]> {
  return run(
    manager,
    (p) => `SELECT device_id AS "deviceId", sum(connections)::float8 AS connections,
        coalesce(sum(connections) FILTER (WHERE NOT held), 0)::float8 AS unattributed
      FROM (
        SELECT device_id, connections, EXISTS (
          SELECT FROM address_intervals i
          WHERE i.network >>= a.private_ip AND i.during && tstzrange(date_trunc('second', last_start), last_start, '[]')
            AND realm_at(i.device_id, last_start) = realm_at(a.device_id, last_start)
        ) AS held FROM (
          SELECT *, row_number() OVER (PARTITION BY device_id ORDER BY hashinet(private_ip)) AS place
          FROM rollup_addresses WHERE ${within(p, period)} AND connections > 0
        ) a WHERE place <= ${ADDRESSES_SAMPLED} OFFSET 0
      ) sample GROUP BY 1`,
  );
}

export interface BusyAddress {
  deviceId: number;
  privateIp: string;
  /** In its busiest quarter of an hour, which began `at`. */
  connections: number;
  at: number;
  /** Who held it then. Null if nobody did, or several may have. */
  subscriber: string | null;
}

/** Busiest first. */
export function busiestAddresses(
  manager: EntityManager,
  period: Period,
  { fewest, limit }: { fewest: number; limit: number },
): Promise<BusyAddress[]> {
  return run(
    manager,
    (p) => `SELECT device_id AS "deviceId", private_ip AS "privateIp", connections, ${millis('at')} AS at,
        holder_at(device_id, private_ip, last_start) AS subscriber
      FROM (
        SELECT * FROM (
          SELECT DISTINCT ON (private_ip, device_id) * FROM rollup_addresses
          WHERE ${within(p, period)} AND connections >= ${p.add(Math.ceil(fewest), 'integer')}
          ORDER BY private_ip, device_id, connections DESC
        ) peaks ORDER BY connections DESC LIMIT ${limit}
      ) busiest ORDER BY connections DESC`,
  );
}

/** The median of the quarters in which it was in use, in the day before a moment. 0 if there were none. */
export async function usualConnections(
  manager: EntityManager,
  { deviceId, privateIp }: BusyAddress,
  before: number,
): Promise<number> {
  const [row] = await run<{ usual: number | null }>(
    manager,
    (p) => `SELECT percentile_disc(0.5) WITHIN GROUP (ORDER BY connections) AS usual FROM rollup_addresses
      WHERE private_ip = ${p.add(privateIp, 'inet')} AND device_id = ${p.add(deviceId, 'integer')}
        AND ${within(p, { from: before - DAY, to: before })}`,
  );
  return row?.usual ?? 0;
}

/** The most public ports of one protocol that an address held at once, among its connections that ended in a period. */
export async function peakPorts(
  manager: EntityManager,
  { deviceId, privateIp }: BusyAddress,
  { from, to }: Period,
): Promise<number> {
  const [row] = await run<{ ports: number | null }>(manager, (p) => {
    const [first, end] = [p.time(floorTo(from, PRIVATE_SLICE)), p.time(to)];
    return `WITH own AS (
        SELECT c.* FROM generate_series(${first}, ${end}, ${interval(PRIVATE_SLICE)}) AS slice, LATERAL (
          SELECT protocol, public_ip, public_port, started, ended FROM connections c
          WHERE ${endedIn(PRIVATE_SLICE, 'slice')} AND c.ended BETWEEN ${first} AND ${end}
            AND private_ip = ${p.add(privateIp, 'inet')} AND device_id = ${p.add(deviceId, 'integer')} OFFSET 0
        ) c LIMIT ${ROWS_OF_AN_ADDRESS}
      ), held AS (
        -- A port counts once, however many connections and translations share it.
        SELECT protocol, unnest(range_agg(tstzrange(started, greatest(started, ended), '[]'))) AS during
        FROM own GROUP BY protocol, public_ip, public_port
      )
      SELECT max(ports)::integer AS ports FROM (
        SELECT sum(step) OVER (PARTITION BY protocol ORDER BY at, step DESC) AS ports
        FROM held, LATERAL (VALUES (lower(during), 1), (upper(during), -1)) AS edge (at, step)
      ) running`;
  });
  return row?.ports ?? 0;
}
