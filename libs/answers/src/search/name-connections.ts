import type { EntityManager } from 'typeorm';
import type { DeviceList } from '#libs/database';
import {
  connectionMapping,
  type ConnectionRecord,
  firstSeen,
  groupBy,
  hasPublicSide,
  type Holding,
  isOpen,
  type Labeller,
  latestEnd,
  subscriberOf,
  type MobileIdentity,
  mobileIdentity,
} from '#libs/domain';
import { StoredSurroundings } from '../stored-surroundings';

export interface NamedConnection extends MobileIdentity {
  record: ConnectionRecord;
  /** Whoever held the private address at the start; null if nobody did, or more than one may have. */
  username: string | null;
  /** Of that holder's session. */
  macAddress: string | null;
  sessionId: string | null;
  device: string;
  destinationName: string | null;
  destinationCategory: string | null;
}

/** Who alone held a record's private address at its start, by every reading of a time that its clock showed twice. */
export function holderByAll(
  surroundings: StoredSurroundings,
  readings: ConnectionRecord[],
): Holding | undefined {
  const [first, ...others] = readings.map((record) =>
    surroundings
      .holdersBehind(record.deviceId, firstSeen(record))
      .soleHolder(record.privateIp, firstSeen(record)),
  );
  return first && others.every((other) => other && subscriberOf(other) === subscriberOf(first))
    ? first
    : undefined;
}

/** A record in true time, and its other readings if it has any. */
export interface ReadRecord {
  record: ConnectionRecord;
  others: ConnectionRecord[];
}

/** In the records' order, with null for opens that, by rule of evidence 7, were over before the range began. */
export async function nameConnections(
  manager: EntityManager,
  { devices, labeller }: { devices: DeviceList; labeller: Labeller },
  found: ReadRecord[],
  rangeStart: number,
): Promise<(NamedConnection | null)[]> {
  const records = found.map(({ record }) => record);
  const probes = [...records, ...found.flatMap(({ others }) => others)].map((record) => ({
    network: record.privateIp,
    from: firstSeen(record),
    to: isOpen(record) ? Math.max(record.started, rangeStart) : firstSeen(record),
  }));
  const surroundings = await StoredSurroundings.load(manager, devices, probes);
  const opens = new Map(
    records
      .filter(hasPublicSide)
      .filter(isOpen)
      .map((record) => [record as ConnectionRecord, connectionMapping(record)]),
  );
  const takers = groupBy(
    await surroundings.takers(manager, [...opens.values()], rangeStart),
    ({ firstPort }) => firstPort,
  );
  return found.map(({ record, others }) => {
    const open = opens.get(record);
    if (open && latestEnd(open, takers.get(open.firstPort) ?? [], surroundings) < rangeStart) return null;
    const holder = holderByAll(surroundings, [record, ...others]);
    const destination = labeller.label(record.destinationIp, record.destinationPort);
    return {
      record,
      username: holder?.username ?? null,
      macAddress: holder?.session.details.macAddress ?? null,
      ...mobileIdentity(holder?.session.details),
      sessionId: holder?.session.sessionId ?? null,
      device: devices.label(record.deviceId),
      destinationName: destination?.name ?? null,
      destinationCategory: destination?.category ?? null,
    };
  });
}
