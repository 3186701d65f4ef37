import { connectionsTo, loadLabeller, storedByMinute } from '#libs/database';
import { type Destination, floorTo, iso, Labeller, MINUTE } from '#libs/domain';
import { rule, type Scene, threshold, withinMinutes } from './rule';
import { moment, some } from './words';

const WATCHED_CATEGORY = 'Watched';

/** Reading a minute costs in proportion to its traffic, so catching up is spread over several checks. */
const MINUTES_AT_ONCE = 20;

interface ReadMinute {
  /** How many connections it had then. It is read again only once that has changed. */
  stored: number;
  hits: Map<Destination, number>;
}

/** By the list of destinations, which is a new object after any change to them. */
const alreadyRead = new WeakMap<Labeller, Map<number, ReadMinute>>();

async function readMinutes(
  all: Labeller,
  from: number,
  { now, read }: Scene,
): Promise<Map<number, ReadMinute>> {
  const watched = all.all.filter(
    ({ category }) => category?.toLowerCase() === WATCHED_CATEGORY.toLowerCase(),
  );
  const minutes = new Map([...(alreadyRead.get(all) ?? [])].filter(([minute]) => minute >= from));
  alreadyRead.set(all, minutes);
  if (watched.length === 0) return minutes;
  const [labeller, networks] = [new Labeller(watched), watched.flatMap(({ addresses }) => addresses)];
  const changed = (await read((manager) => storedByMinute(manager, from, floorTo(now, MINUTE)))).filter(
    ({ minute, stored }) => minutes.get(minute)?.stored !== stored,
  );
  for (const { minute, stored } of changed.slice(0, MINUTES_AT_ONCE)) {
    const found = await read((manager) => connectionsTo(manager, networks, minute));
    const hits = new Map<Destination, number>();
    for (const { ip, port, connections } of found) {
      const destination = labeller.label(ip, port);
      if (destination) hits.set(destination, (hits.get(destination) ?? 0) + connections);
    }
    minutes.set(minute, { stored, hits });
  }
  if (changed.length > MINUTES_AT_ONCE)
    throw new Error(
      `${some(changed.length - MINUTES_AT_ONCE, 'minute')} of connections are still to be read`,
    );
  return minutes;
}

export const watchedDestination = rule({
  name: 'watched-destination',
  title: 'Traffic to a watched destination',
  about: `Connections went to a destination whose category is ${WATCHED_CATEGORY}.`,
  severity: 'warning',
  every: MINUTE,
  readsTraffic: true,
  thresholds: { connections: threshold('Connections', 1, 1, 1e9), minutes: withinMinutes(15) },
  async check({ connections: fewest, minutes }, scene) {
    const from = floorTo(scene.since(minutes), MINUTE);
    const totals = new Map<Destination, number>();
    for (const { hits } of (await readMinutes(await scene.read(loadLabeller), from, scene)).values())
      for (const [destination, connections] of hits)
        totals.set(destination, (totals.get(destination) ?? 0) + connections);
    return [...totals]
      .filter(([, connections]) => connections >= fewest)
      .sort(([, a], [, b]) => b - a)
      .map(([{ id, name }, connections]) => ({
        key: String(id),
        subject: name,
        summary: `${some(connections, 'connection')} went there since ${moment(from)}.`,
        page: `/search?${new URLSearchParams({ from: iso(from), to: iso(scene.now), destination: name }).toString()}`,
      }));
  },
});
