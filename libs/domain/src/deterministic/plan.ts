import { InvalidInput } from '../values/invalid-input';
import { type AddressRange, numberToIpv4, rangeText, sizeOf } from './address-range';

export const NAT_LAYOUTS = ['sequential', 'netmap', 'routeros'] as const;
export type NatLayout = (typeof NAT_LAYOUTS)[number];

/** Consecutive private addresses, dealt equal runs of ports on consecutive public ones. It is stored as it is. */
export interface Segment {
  private: AddressRange;
  public: AddressRange;
  firstPort: number;
  portsEach: number;
  /** Subscribers on one public address. */
  sharers: number;
  /** Whether the next private address takes the next ports of the same public address, or the next public address. */
  next: 'ports' | 'address';
  /** Null for both TCP and UDP. */
  protocol: number | null;
}

/** What one private address is given. */
export interface Share {
  privateIp: string;
  publicIp: string;
  firstPort: number;
  lastPort: number;
  protocol: number | null;
}

export const FEWEST_PORTS = 16;

export const lastPortOf = ({ firstPort, portsEach, sharers }: Segment): number =>
  firstPort + portsEach * sharers - 1;

/** A segment as people read it. */
export interface SegmentDescription extends Pick<Share, 'firstPort' | 'lastPort' | 'protocol'> {
  privateAddresses: string;
  publicAddresses: string;
  portsPerSubscriber: number;
  subscribersPerAddress: number;
}

export const describeSegment = (segment: Segment): SegmentDescription => ({
  privateAddresses: rangeText(segment.private),
  publicAddresses: rangeText(segment.public),
  firstPort: segment.firstPort,
  lastPort: lastPortOf(segment),
  portsPerSubscriber: segment.portsEach,
  subscribersPerAddress: segment.sharers,
  protocol: segment.protocol,
});

const within = ({ first, last }: AddressRange, address: number): boolean =>
  first <= address && address <= last;

export function shareOf(segment: Segment, privateAddress: number): Share | undefined {
  if (!within(segment.private, privateAddress)) return undefined;
  const index = privateAddress - segment.private.first;
  const width = segment.next === 'ports' ? segment.sharers : sizeOf(segment.public);
  const [row, column] = [Math.floor(index / width), index % width];
  const [address, slot] = segment.next === 'ports' ? [row, column] : [column, row];
  const firstPort = segment.firstPort + slot * segment.portsEach;
  return {
    privateIp: numberToIpv4(privateAddress),
    publicIp: numberToIpv4(segment.public.first + address),
    firstPort,
    lastPort: firstPort + segment.portsEach - 1,
    protocol: segment.protocol,
  };
}

/** Who has that port of a public address; with no port, all who share it. */
export function sharesAt(segment: Segment, publicAddress: number, port: number | null): Share[] {
  if (!within(segment.public, publicAddress)) return [];
  if (port !== null && (port < segment.firstPort || port > lastPortOf(segment))) return [];
  const address = publicAddress - segment.public.first;
  const slots =
    port === null
      ? Array.from({ length: segment.sharers }, (_, slot) => slot)
      : [Math.floor((port - segment.firstPort) / segment.portsEach)];
  return slots.flatMap((slot) => {
    const index =
      segment.next === 'ports' ? address * segment.sharers + slot : slot * sizeOf(segment.public) + address;
    return shareOf(segment, segment.private.first + index) ?? [];
  });
}

/** A public address and port that both give out, each to another private address or in another way. */
export function clashOf(a: Segment, b: Segment): { publicIp: string; port: number } | undefined {
  if (a.protocol !== null && b.protocol !== null && a.protocol !== b.protocol) return undefined;
  // Places fill from the lowest address and port, so if any is in both, the lowest common one is.
  const [address, port] = [Math.max(a.public.first, b.public.first), Math.max(a.firstPort, b.firstPort)];
  const inBoth = sharesAt(a, address, port).length > 0 && sharesAt(b, address, port).length > 0;
  return inBoth ? { publicIp: numberToIpv4(address), port } : undefined;
}

/**
 * RouterOS's netmap keeps an address's host bits. That is the same as counting only if the public addresses are
 * one whole network and the private ones begin where a network of that size does.
 */
export function requireNetmap(field: string, inside: AddressRange, outside: AddressRange): void {
  const size = sizeOf(outside);
  if (Number.isInteger(Math.log2(size)) && outside.first % size === 0 && inside.first % size === 0) return;
  throw new InvalidInput(
    field,
    'must be a whole network, and the private addresses must begin on one of its size: netmap keeps the host bits',
  );
}

export interface Formula {
  layout: Exclude<NatLayout, 'routeros'>;
  privateAddresses: AddressRange;
  publicAddresses: AddressRange;
  firstPort: number;
  lastPort: number;
  subscribersPerAddress?: number;
  /** RFC 7422's D: shares of each address that are kept back as a pool, whose use the device logs. */
  dynamicShares: number;
  portsPerSubscriber?: number;
}

export function segmentOf(formula: Formula): Segment {
  const { privateAddresses, publicAddresses, firstPort, lastPort, dynamicShares, portsPerSubscriber } =
    formula;
  if (lastPort < firstPort) throw new InvalidInput('lastPort', 'must not be below firstPort');
  const [subscribers, addresses, ports] = [
    sizeOf(privateAddresses),
    sizeOf(publicAddresses),
    lastPort - firstPort + 1,
  ];
  const needed = Math.ceil(subscribers / addresses);
  const fitting =
    portsPerSubscriber === undefined ? needed : Math.floor(ports / portsPerSubscriber) - dynamicShares;
  // 1,024 subscribers of 1,000 ports each may fill 16 addresses to the brim, or be spread evenly over 32.
  if (
    formula.layout === 'sequential' &&
    formula.subscribersPerAddress === undefined &&
    fitting > needed &&
    addresses > 1
  ) {
    throw new InvalidInput(
      'subscribersPerAddress',
      `is needed: ${needed} would spread the subscribers evenly, and ${fitting} would fill each address`,
    );
  }
  const sharers = formula.subscribersPerAddress ?? needed;
  if (sharers < needed) {
    throw new InvalidInput(
      'subscribersPerAddress',
      `must be at least ${needed}, for ${subscribers} private addresses to fit on ${addresses} public ones`,
    );
  }
  const most = Math.floor(ports / (sharers + dynamicShares));
  const portsEach = portsPerSubscriber ?? most;
  if (most < FEWEST_PORTS)
    throw new InvalidInput(
      'publicAddresses',
      `are too few: each subscriber would have under ${FEWEST_PORTS} ports`,
    );
  if (portsEach > most)
    throw new InvalidInput(
      'portsPerSubscriber',
      `must be at most ${most}, for ${sharers} subscribers on an address`,
    );
  const next = formula.layout === 'sequential' ? 'ports' : 'address';
  return {
    private: privateAddresses,
    public: publicAddresses,
    firstPort,
    portsEach,
    sharers,
    next,
    protocol: null,
  };
}
