import { groupBy } from '../values/group-by';
import { NetworkMap } from '../values/network-map';
import type { PortRange } from './port-ranges';

/** A named host or service. */
export interface Destination {
  id: number;
  name: string;
  category: string | null;
  /** Addresses and CIDRs. */
  addresses: string[];
  /** Empty for every port. */
  ports: PortRange[];
}

export type DestinationFields = Omit<Destination, 'id'>;

const EVERY_PORT = 65537;

const portCount = ({ ports }: Destination): number =>
  ports.reduce((count, { first, last }) => count + last - first + 1, 0) || EVERY_PORT;

const covers = ({ ports }: Destination, port: number | null): boolean =>
  ports.length === 0 || (port !== null && ports.some(({ first, last }) => port >= first && port <= last));

/** Gives an address and port its most specific name: the longest prefix, then the fewest ports, then the oldest. */
export class Labeller {
  private readonly byNetwork: NetworkMap<Destination[]>;

  constructor(readonly all: readonly Destination[]) {
    const claims = all
      .toSorted((a, b) => portCount(a) - portCount(b) || a.id - b.id)
      .flatMap((destination) => destination.addresses.map((network) => ({ network, destination })));
    this.byNetwork = new NetworkMap(
      [...groupBy(claims, ({ network }) => network)].map(([network, rivals]) => [
        network,
        rivals.map(({ destination }) => destination),
      ]),
    );
  }

  /** An unknown port matches only destinations that name no ports. */
  label(address: string | null, port: number | null): Destination | undefined {
    if (address === null) return undefined;
    for (const rivals of this.byNetwork.containing(address)) {
      for (const destination of rivals) if (covers(destination, port)) return destination;
    }
    return undefined;
  }
}
