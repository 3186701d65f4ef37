import { loadLabeller, subscriberUsageSeries, type Traffic, usageByName } from '#libs/database';
import {
  compareText,
  type Destination,
  type Entry,
  type Labeller,
  MERGED,
  networkContains,
  type Period,
  prefixLength,
  protocolName,
  splitKey,
  sumOf,
  Tally,
} from '#libs/domain';
import { ratio } from './arithmetic';
import { type Summary, type SummaryRequest, USUAL_LIMIT } from './summary-request';
import { trafficSource } from './traffic-source';

interface Ranked extends Traffic {
  label: string;
  share: number;
  previousConnections: number | null;
  previousBytes: number | null;
}

export type Ranking<Item> = Summary<
  { items: (Item & Ranked)[]; approximate: boolean },
  { totals: Traffic; leftOut: number }
>;

/** Says what a stored key is listed under, if anything, and what such an item is called. */
interface Grouping<Item> {
  itemOf(key: string): string | null;
  describe(item: string): Item & { label: string };
  /** Whether traffic under this key may belong to some item that is listed without it. */
  hides(key: string): boolean;
}

async function rank<Item>(
  request: SummaryRequest,
  topic: 'destination' | 'service',
  grouping: Grouping<Item>,
): Promise<Ranking<Item>> {
  const { limit = USUAL_LIMIT, by = 'bytes' } = request.filter;
  const [{ tally, approximate, ...current }, before] = await request.total(async (period) => {
    const source = await trafficSource(request, period);
    const stored = new Tally();
    for (const { entries } of await source.tallies(topic)) stored.addAll(entries);
    const { leftOut } = source;
    const entries = stored.entries;
    const tally = new Tally();
    for (const [key, connections, bytes] of entries) {
      const item = grouping.itemOf(key);
      if (item !== null) tally.add(item, connections, bytes);
    }
    const [totals = { connections: 0, bytes: 0 }] = await source.series([period.from, period.to]);
    return { tally, totals, leftOut, approximate: entries.some(([key]) => grouping.hides(key)) };
  });
  const [first, second] = by === 'bytes' ? ([2, 1] as const) : ([1, 2] as const);
  const items = tally.entries
    .filter(([, connections]) => connections > 0)
    .sort((a, b) => b[first] - a[first] || b[second] - a[second] || compareText(a[0], b[0]))
    .slice(0, limit)
    .map(([item, connections, bytes]) => ({
      ...grouping.describe(item),
      connections,
      bytes,
      share: ratio({ connections, bytes }[by], current.totals[by]),
      previousConnections: before && (before.tally.get(item)?.[1] ?? 0),
      previousBytes: before && (before.tally.get(item)?.[2] ?? 0),
    }));
  const previous = before && {
    from: before.from,
    to: before.to,
    totals: before.totals,
    leftOut: before.leftOut,
  };
  return { timeZone: request.timeZone, ...current, items, approximate, previous };
}

/** A network of merged addresses takes a name only from a destination that holds all of it. */
function destinationOf(labeller: Labeller, network: string, port: number | null): Destination | undefined {
  const [address = ''] = network.split('/');
  const found = labeller.label(address, port);
  const holdsAll = (own: string): boolean =>
    prefixLength(own) <= prefixLength(network) && networkContains(own, address);
  return address === network || found?.addresses.some(holdsAll) ? found : undefined;
}

export async function topDestinations(
  request: SummaryRequest,
): Promise<Ranking<Record<'name' | 'category' | 'address', string | null>>> {
  const labeller = await loadLabeller(request.manager);
  const named = new Map(labeller.all.map((destination) => [`#${destination.id}`, destination]));
  return rank(request, 'destination', {
    itemOf(key) {
      const [address, port] = splitKey(key);
      if (address === MERGED) return null;
      const destination = destinationOf(labeller, address, port === '' ? null : Number(port));
      return destination ? `#${destination.id}` : address;
    },
    describe(item) {
      const { name = null, category = null } = named.get(item) ?? {};
      return { label: name ?? item, name, category, address: name === null ? item : null };
    },
    hides: (key) => key.startsWith(MERGED) || key.includes('/'),
  });
}

const protocolLabel = (protocol: string): string => protocolName(Number(protocol)) ?? `Protocol ${protocol}`;

export const topPorts = (request: SummaryRequest): Promise<Ranking<{ protocol: number; port: number }>> =>
  rank(request, 'service', {
    // Port 0 is what devices log for protocols that have none.
    itemOf: (key) => (Number(splitKey(key)[1]) > 0 ? key : null),
    describe(item) {
      const [protocol, port] = splitKey(item);
      return { label: `${protocolLabel(protocol)} ${port}`, protocol: Number(protocol), port: Number(port) };
    },
    hides: (key) => key.endsWith(MERGED),
  });

export const protocols = (request: SummaryRequest): Promise<Ranking<{ protocol: number }>> =>
  rank(request, 'service', {
    itemOf: (key) => splitKey(key)[0],
    describe: (item) => ({ label: protocolLabel(item), protocol: Number(item) }),
    hides: () => false,
  });

type Volume = Record<'uploadBytes' | 'downloadBytes' | 'bytes', number>;
export type TopSubscribersSummary = Summary<
  { items: (Volume & { username: string; share: number; previousBytes: number | null })[] },
  { totals: Volume & { subscribers: number } }
>;

const bytesOf = (entry: Entry | undefined): number => (entry ? entry[1] + entry[2] : 0);
const volumeOf = (entry: Entry): Volume => ({
  uploadBytes: entry[1],
  downloadBytes: entry[2],
  bytes: bytesOf(entry),
});

async function usageOf(
  { manager, filter: { username, deviceId } }: SummaryRequest,
  period: Period,
): Promise<Tally> {
  if (username === undefined) return usageByName(manager, period, deviceId);
  const series = await subscriberUsageSeries(manager, [period.from, period.to], username, deviceId);
  return new Tally().addAll(
    series.map(({ upload, download }) => [username, Math.round(upload), Math.round(download)]),
  );
}

/** By RADIUS counters. Sessions without a name count in the totals alone. */
export async function topSubscribers(request: SummaryRequest): Promise<TopSubscribersSummary> {
  const [{ named, from, to, totals }, before] = await request.total(async (period) => {
    const tally = await usageOf(request, period);
    const { entries } = tally;
    const named = entries.filter(([name]) => name !== '');
    const all = volumeOf(['', sumOf(entries, (entry) => entry[1]), sumOf(entries, (entry) => entry[2])]);
    return { tally, named, totals: { ...all, subscribers: named.length } };
  });
  const items = named
    .sort((a, b) => bytesOf(b) - bytesOf(a) || compareText(a[0], b[0]))
    .slice(0, request.filter.limit ?? USUAL_LIMIT)
    .map((entry) => ({
      username: entry[0],
      ...volumeOf(entry),
      share: ratio(bytesOf(entry), totals.bytes),
      previousBytes: before && bytesOf(before.tally.get(entry[0])),
    }));
  const previous = before && { from: before.from, to: before.to, totals: before.totals };
  return { timeZone: request.timeZone, from, to, items, totals, previous };
}
