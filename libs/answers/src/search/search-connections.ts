import { type IQueryHandler, Query, QueryHandler } from '@nestjs/cqrs';
import {
  type ConnectionFilter,
  DeviceList,
  loadLabeller,
  type Page,
  type Position,
  searchConnections,
  SearchDatabase,
} from '#libs/database';
import {
  type ConnectionRecord,
  type Destination,
  firstSeen,
  handsetOf,
  InvalidInput,
  type Labeller,
} from '#libs/domain';
import { nameConnections, type NamedConnection } from './name-connections';
import { searching, type SearchLimits } from './searching';

export interface ConnectionQuery extends Omit<ConnectionFilter, 'destinations' | 'clocks' | 'apn'> {
  /** The name and the category that label a connection, in any case. */
  destination?: string;
  destinationCategory?: string;
}

export class SearchConnections extends Query<Page<NamedConnection>> {
  constructor(
    readonly filter: ConnectionQuery,
    readonly after: Position | null,
    readonly limit: number,
    readonly limits: SearchLimits = {},
  ) {
    super();
  }
}

/** Rows can fall out after naming, so a page may take several reads. After this many it is returned short. */
const READS_PER_PAGE = 10;
const SMALLEST_READ = 100;

const fits = (wanted: string | undefined, found: string | null): boolean =>
  wanted === undefined || wanted.toLowerCase() === found?.toLowerCase();

const overlaps = (record: ConnectionRecord, { from, to }: ConnectionQuery): boolean =>
  firstSeen(record) <= to && (record.ended ?? Infinity) >= from;

const isWanted = (query: ConnectionQuery, item: NamedConnection): boolean =>
  fits(query.username, item.username) &&
  fits(query.usernamePrefix, item.username?.slice(0, query.usernamePrefix?.length) ?? null) &&
  fits(query.macAddress, item.macAddress) &&
  fits(query.msisdn, item.msisdn) &&
  fits(query.imsi, item.imsi) &&
  fits(query.imei, item.imei && handsetOf(item.imei)) &&
  fits(query.destination, item.destinationName) &&
  fits(query.destinationCategory, item.destinationCategory);

/** A misspelt name is refused, since an empty result would read as "nobody went there". */
export function destinationsOf(query: ConnectionQuery, { all }: Labeller): Destination[] | undefined {
  if ((query.destination ?? query.destinationCategory) === undefined) return undefined;
  const named = all.filter(({ name }) => fits(query.destination, name));
  if (query.destination !== undefined && named.length === 0)
    throw new InvalidInput('destination', 'is not the name of a destination');
  if (!all.some(({ category }) => fits(query.destinationCategory, category)))
    throw new InvalidInput('destinationCategory', 'is not the category of any destination');
  return named.filter(({ category }) => fits(query.destinationCategory, category));
}

/** Searches stored connections, and names them as it reads, so that late accounting corrects every result. */
@QueryHandler(SearchConnections)
export class SearchConnectionsHandler implements IQueryHandler<SearchConnections> {
  constructor(private readonly database: SearchDatabase) {}

  execute({ filter: query, after, limit, limits }: SearchConnections): Promise<Page<NamedConnection>> {
    return searching(this.database, limits, async (manager) => {
      const names = { devices: await DeviceList.load(manager), labeller: await loadLabeller(manager) };
      const { clocks } = names.devices;
      const filter = clocks.loosen({ ...query, destinations: destinationsOf(query, names.labeller) });
      if (filter.destinations?.length === 0) return { items: [], next: null };
      const size = Math.max(limit + 1, SMALLEST_READ);
      const items: NamedConnection[] = [];
      let position = after;
      for (let reads = 0; reads < READS_PER_PAGE; reads++) {
        const found = await searchConnections(manager, filter, position, size);
        const inRange = found.flatMap(({ record, position }) => {
          const readings = clocks.records(record);
          const corrected = readings.find((each) => overlaps(each, query));
          const others = readings.filter((each) => each !== corrected);
          return corrected ? { record: corrected, others, position } : [];
        });
        const named = await nameConnections(manager, names, inRange, query.from);
        for (const [index, { position: own }] of inRange.entries()) {
          const item = named[index];
          if (item && isWanted(query, item)) {
            if (items.length === limit) return { items, next: position };
            items.push(item);
          }
          position = own;
        }
        if (found.length < size) return { items, next: null };
        position = found.at(-1)?.position ?? position;
      }
      return { items, next: position };
    });
  }
}
