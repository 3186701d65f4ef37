import { type IQueryHandler, Query, QueryHandler } from '@nestjs/cqrs';
import { DataSource, type EntityManager } from 'typeorm';
import {
  type ConnectionFilter,
  DeviceList,
  networksHeldBy,
  type Page,
  type Position,
  reading,
  searchConnections,
} from '#libs/database';
import {
  connectionMapping,
  type ConnectionRecord,
  firstSeen,
  groupBy,
  hasPublicSide,
  isOpen,
  latestEnd,
} from '#libs/domain';
import { StoredSurroundings } from '../stored-surroundings';

export interface ConnectionQuery extends Omit<ConnectionFilter, 'held'> {
  username?: string;
}

export interface NamedConnection {
  record: ConnectionRecord;
  /** Whoever held the private address at the start; null if nobody did, or more than one may have. */
  username: string | null;
  device: string;
}

export class SearchConnections extends Query<Page<NamedConnection>> {
  constructor(
    readonly filter: ConnectionQuery,
    readonly after: Position | null,
    readonly limit: number,
  ) {
    super();
  }
}

/** Rows can fall out after naming, so a page may take several reads. After this many it is returned short. */
const READS_PER_PAGE = 10;
const SMALLEST_READ = 100;

/** Searches stored connections, and names them as it reads, so that late accounting corrects every result. */
@QueryHandler(SearchConnections)
export class SearchConnectionsHandler implements IQueryHandler<SearchConnections> {
  constructor(private readonly database: DataSource) {}

  execute({
    filter: { username, ...rest },
    after,
    limit,
  }: SearchConnections): Promise<Page<NamedConnection>> {
    return reading(this.database, async (manager) => {
      const held = username === undefined ? undefined : await networksHeldBy(manager, username, rest);
      if (held?.length === 0) return { items: [], next: null };
      const devices = await DeviceList.load(manager);
      const size = Math.max(limit + 1, SMALLEST_READ);
      const items: NamedConnection[] = [];
      let position = after;
      for (let reads = 0; reads < READS_PER_PAGE; reads++) {
        const found = await searchConnections(manager, { ...rest, held }, position, size);
        const named = await nameAll(
          manager,
          devices,
          found.map(({ record }) => record),
          rest.from,
        );
        for (const { record, position: own } of found) {
          const item = named.get(record);
          if (item && (username === undefined || item.username?.toLowerCase() === username.toLowerCase())) {
            if (items.length === limit) return { items, next: position };
            items.push(item);
          }
          position = own;
        }
        if (found.length < size) return { items, next: null };
      }
      return { items, next: position };
    });
  }
}

/** Leaves out opens that, by rule of evidence 7, were over before the range began. */
async function nameAll(
  manager: EntityManager,
  devices: DeviceList,
  records: ConnectionRecord[],
  rangeStart: number,
): Promise<Map<ConnectionRecord, NamedConnection>> {
  const probes = records.map((record) => ({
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
  const named = new Map<ConnectionRecord, NamedConnection>();
  for (const record of records) {
    const open = opens.get(record);
    if (open && latestEnd(open, takers.get(open.firstPort) ?? [], surroundings) < rangeStart) continue;
    const holder = surroundings
      .holdersBehind(record.deviceId, firstSeen(record))
      .soleHolder(record.privateIp, firstSeen(record));
    named.set(record, { record, username: holder?.username ?? null, device: devices.label(record.deviceId) });
  }
  return named;
}
