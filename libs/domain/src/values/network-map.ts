import { addressBytes, prefixLength } from './address';

const DOT = '.'.charCodeAt(0);
const ZERO = '0'.charCodeAt(0);

/** Without splitting the text, as this runs for every row of an export. */
function ipv4Number(address: string): number {
  let whole = 0;
  let octet = 0;
  for (let at = 0; at < address.length; at++) {
    const code = address.charCodeAt(at);
    if (code === DOT) {
      whole = whole * 256 + octet;
      octet = 0;
    } else octet = octet * 10 + code - ZERO;
  }
  return whole * 256 + octet;
}

const numberOf = (address: string): number | bigint =>
  address.includes(':')
    ? BigInt(`0x${Buffer.from(addressBytes(address)).toString('hex')}`)
    : ipv4Number(address);

const prefixOf = (address: number | bigint, length: number): number | bigint =>
  typeof address === 'bigint' ? address >> BigInt(128 - length) : length === 0 ? 0 : address >> (32 - length);

interface Level<Value> {
  length: number;
  byPrefix: Map<number | bigint, Value>;
}

/** Values by network, in canonical spelling. Finding an address costs one probe for each prefix length in use. */
export class NetworkMap<Value> {
  private readonly ipv4: Level<Value>[] = [];
  private readonly ipv6: Level<Value>[] = [];

  constructor(entries: Iterable<readonly [network: string, value: Value]>) {
    for (const [network, value] of entries) {
      const levels = this.levelsOf(network);
      const length = prefixLength(network);
      let level = levels.find((each) => each.length === length);
      if (!level) levels.push((level = { length, byPrefix: new Map() }));
      level.byPrefix.set(prefixOf(numberOf(network.replace(/\/.*/, '')), length), value);
    }
    for (const levels of [this.ipv4, this.ipv6]) levels.sort((a, b) => b.length - a.length);
  }

  /** The values of the networks that contain the address, longest prefix first. */
  containing(address: string): Value[] {
    const levels = this.levelsOf(address);
    if (levels.length === 0) return [];
    const number = numberOf(address);
    const found: Value[] = [];
    for (const { length, byPrefix } of levels) {
      const value = byPrefix.get(prefixOf(number, length));
      if (value !== undefined) found.push(value);
    }
    return found;
  }

  private levelsOf(network: string): Level<Value>[] {
    return network.includes(':') ? this.ipv6 : this.ipv4;
  }
}
