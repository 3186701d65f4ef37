import type { EntityManager } from 'typeorm';
import {
  type ClockAllowance,
  type Destination,
  groupBy,
  mergedPorts,
  prefixLength,
  type TimeRange,
} from '#libs/domain';
import { sqlPorts } from '../destinations/destination-table';
import { networksHeldBy } from '../sessions/find-holdings';
import type { HeldNetwork } from '../sessions/held-network';
import { intervalOf, namesSubscriber, type SubscriberFilter } from '../sessions/subscriber-filter';
import type { Position } from '../sql/page';
import type { Parameters } from '../sql/parameters';

/** The subscriber and the destinations select rows that may match. Naming them tells which do. */
export interface ConnectionFilter extends TimeRange, SubscriberFilter {
  privateIp?: string;
  privatePort?: number;
  publicIp?: string;
  publicPort?: number;
  destinationIp?: string;
  destinationPort?: number;
  protocol?: number;
  deviceId?: number;
  destinations?: readonly Destination[];
  clocks?: ClockAllowance;
}

/** Orders rows of one instant. */
export const TIE = 'c.fingerprint::bigint * 65536 + coalesce(c.public_port, 0)';

const FEW_NETWORKS = 16;

const within = (p: Parameters, column: string, network: string): string =>
  `${column} ${network.includes('/') ? '<<=' : '='} ${p.add(network, 'inet')}`;

/** PostgreSQL hashes a list for `=` but walks it for `<<=`, so a long one is probed once for each prefix length. */
function withinAny(p: Parameters, column: string, networks: string[]): string {
  if (networks.length <= FEW_NETWORKS) return `${column} <<= ANY(${p.add(networks, 'inet[]')})`;
  const probes = [...groupBy(networks, prefixLength)].map(
    ([length, group]) =>
      `network(set_masklen(${column}, least(${length}, masklen(${column})))) = ANY(${p.add(group, 'inet[]')})`,
  );
  return `(${probes.join(' OR ')})`;
}

function towards(p: Parameters, destinations: readonly Destination[]): string {
  const networks = destinations.flatMap(({ addresses }) => addresses);
  const address = withinAny(p, 'c.destination_ip', networks);
  if (destinations.some(({ ports }) => ports.length === 0)) return address;
  const ports = sqlPorts(mergedPorts(destinations.flatMap(({ ports }) => ports)));
  return `c.destination_port <@ ${p.add(ports, 'int4multirange')} AND ${address}`;
}

const given = <Value>(columns: Record<string, Value | undefined>): [column: string, value: Value][] =>
  Object.entries(columns).filter((entry): entry is [string, Value] => entry[1] !== undefined);

export const filteredNetworks = (filter: ConnectionFilter): [column: string, network: string][] =>
  given({ private_ip: filter.privateIp, public_ip: filter.publicIp, destination_ip: filter.destinationIp });

export const filteredNumbers = (filter: ConnectionFilter): [column: string, value: number][] =>
  given({
    private_port: filter.privatePort,
    public_port: filter.publicPort,
    destination_port: filter.destinationPort,
    protocol: filter.protocol,
    device_id: filter.deviceId,
  });

/** All but the subscriber and the range's start, for a row `c`. `time` is the column that its table is listed by. */
export function matching(
  p: Parameters,
  filter: ConnectionFilter,
  after: Position | null,
  time: string,
): string {
  return [
    `coalesce(c.started, c.ended) <= ${p.time(filter.to)}`,
    after &&
      `${time} <= ${p.time(after.at)} AND (${time}, ${TIE}) < (${p.time(after.at)}, ${p.add(after.tie, 'bigint')})`,
    ...filteredNetworks(filter).map(([name, network]) => within(p, `c.${name}`, network)),
    ...filteredNumbers(filter).map(([name, value]) => `c.${name} = ${p.add(value, 'integer')}`),
    filter.destinations && towards(p, filter.destinations),
    filter.clocks &&
      `(c.device_id = ANY(${p.add(filter.clocks.deviceIds, 'integer[]')}) OR coalesce(c.started, c.ended) <= ${p.time(filter.clocks.asked.to)}
        AND coalesce(c.ended, 'infinity') >= ${p.time(filter.clocks.asked.from)})`,
  ]
    .filter(Boolean)
    .join(' AND ');
}

/** That the subscriber may have held row `c`'s private address at its start. It costs an index probe a row. */
export function begunBy(p: Parameters, filter: ConnectionFilter): string {
  const slack = `${p.add(filter.clocks?.disagreement ?? 0, 'float8')} * interval '1 millisecond'`;
  const start = 'coalesce(c.started, c.ended)';
  return `EXISTS (
    SELECT FROM (
      SELECT * FROM address_intervals i WHERE i.network >>= c.private_ip
        AND i.during && tstzrange(${start} - interval '1 second' - ${slack}, ${start} + ${slack}, '[]')
      OFFSET 0
    ) i WHERE ${intervalOf(p, filter)} OFFSET 0)`;
}

/** Where the filter's subscriber may have begun a connection. Undefined if it names none, or there are more than `most`. */
export async function heldSince(
  manager: EntityManager,
  filter: ConnectionFilter,
  since: number,
  most?: number,
): Promise<HeldNetwork[] | undefined> {
  if (!namesSubscriber(filter)) return undefined;
  const slack = filter.clocks?.disagreement ?? 0;
  const range = { from: since - slack, to: filter.to + slack };
  const held = await networksHeldBy(manager, filter, range, { since: range.from, limit: most && most + 1 });
  if (held.length > (most ?? Infinity)) return undefined;
  return held.map(({ network, from, to }) => ({ network, from: from - slack, to: to + slack }));
}
