import { addressBytes, parseNetwork } from '../values/address';

/**
 * What is tallied, and the two numbers kept for each key. The names and keys are stored.
 *
 * - destination, by "address port": connections and bytes
 * - service, by "protocol port": connections and bytes
 * - pool, by public address: connections, and seconds for which they were open
 * - subscriber, by user name: upload and download bytes
 */
export type Topic = 'destination' | 'service' | 'pool' | 'subscriber';

export type Entry = [key: string, first: number, second: number];

/** Stands in a key for whatever was merged away. */
export const MERGED = '*';

/** Of each of the two numbers, so that neither ranking loses its head. */
const KEPT = 500;

export const splitKey = (key: string): [string, string] => {
  const space = key.indexOf(' ');
  return [key.slice(0, space), key.slice(space + 1)];
};

function neighbourhood(key: string): string {
  const [address, port] = splitKey(key);
  if (address === MERGED || address.includes('/')) return key;
  if (!address.includes(':')) return `${address.slice(0, address.lastIndexOf('.'))}.0/24 ${port}`;
  const groups = Buffer.from(addressBytes(address)).toString('hex', 0, 6).replace(/..../g, '$&:');
  return `${parseNetwork(`${groups}:/48`)} ${port}`;
}

const hasNotCancelledOut = (entry: Entry): boolean => entry[1] !== 0 || entry[2] !== 0;

export class Tally {
  private readonly byKey = new Map<string, Entry>();

  add(key: string, first: number, second: number): void {
    const entry = this.byKey.get(key);
    if (!entry) return void this.byKey.set(key, [key, first, second]);
    entry[1] += first;
    entry[2] += second;
  }

  addAll(entries: readonly Entry[]): this {
    for (const entry of entries) this.add(entry[0], entry[1], entry[2]);
    return this;
  }

  get(key: string): Entry | undefined {
    return this.byKey.get(key);
  }

  get entries(): Entry[] {
    return [...this.byKey.values()].filter(hasNotCancelledOut);
  }
}

/** A tally by "something port" that spells each key once, and not for every connection. */
export class PortTally {
  private readonly byPort = new Map<number | null, Map<string | number, Entry>>();

  add(what: string | number, port: number | null, first: number, second: number): void {
    let atPort = this.byPort.get(port);
    if (!atPort) this.byPort.set(port, (atPort = new Map<string | number, Entry>()));
    const entry = atPort.get(what);
    if (!entry) return void atPort.set(what, [`${what} ${port ?? ''}`, first, second]);
    entry[1] += first;
    entry[2] += second;
  }

  get entries(): Entry[] {
    return [...this.byPort.values()].flatMap((atPort) => [...atPort.values()].filter(hasNotCancelledOut));
  }
}

/** The leading entries as they are, and the rest under coarser keys. */
function split(entries: Entry[], coarser: (key: string) => string): [kept: Entry[], merged: Entry[]] {
  if (entries.length <= 2 * KEPT) return [entries, []];
  const leading = (by: 1 | 2): Entry[] => entries.toSorted((a, b) => b[by] - a[by]).slice(0, KEPT);
  const kept = new Set([...leading(1), ...leading(2)]);
  const rest = new Tally();
  for (const entry of entries) if (!kept.has(entry)) rest.add(coarser(entry[0]), entry[1], entry[2]);
  return [[...kept], rest.entries];
}

/** Bounds the topics whose keys are without number. The sums stay exact, and so does each protocol's. */
export function trimmed(topic: Topic, entries: Entry[]): Entry[] {
  if (topic === 'service') return split(entries, (key) => `${splitKey(key)[0]} ${MERGED}`).flat();
  if (topic !== 'destination') return entries;
  const isHost = ([key]: Entry): boolean => !key.includes('/') && !key.startsWith(MERGED);
  const [hosts, merged] = split(entries.filter(isHost), neighbourhood);
  const networks = new Tally().addAll(entries.filter((entry) => !isHost(entry))).addAll(merged);
  return [...hosts, ...split(networks.entries, () => `${MERGED} `).flat()];
}
