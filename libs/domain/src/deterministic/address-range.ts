import { addressBytes, parseAddress, parseNetwork, prefixLength } from '../values/address';
import { InvalidInput } from '../values/invalid-input';

/** IPv4 addresses as numbers, both ends included. */
export interface AddressRange {
  first: number;
  last: number;
}

export const ipv4ToNumber = (address: string): number => Buffer.from(addressBytes(address)).readUInt32BE();

export const numberToIpv4 = (number: number): string =>
  [24, 16, 8, 0].map((bits) => (number >>> bits) & 255).join('.');

export const sizeOf = ({ first, last }: AddressRange): number => last - first + 1;

export const rangeText = ({ first, last }: AddressRange): string =>
  first === last ? numberToIpv4(first) : `${numberToIpv4(first)}-${numberToIpv4(last)}`;

/** An address, a CIDR, or `first-last`. */
export function readAddressRange(field: string, written: string): AddressRange {
  const text = written.trim();
  const [from = '', to, more] = text.split(/[-–]/, 3).map((part) => part.trim());
  const [first, last] =
    to === undefined ? [parseNetwork(from), '0.0.0.0'] : [parseAddress(from), parseAddress(to)];
  if (first === null || last === null || more !== undefined || text.includes(':'))
    throw new InvalidInput(field, 'must be IPv4 addresses, such as 100.64.0.0/22 or 100.64.0.1-100.64.3.254');
  // Whether 100.64.0.1/22 counts from .0 or from .1 moves every subscriber by one.
  if (to === undefined && first.split('/')[0] !== from.split('/')[0])
    throw new InvalidInput(field, `must begin its network: write ${first}, or a range such as first-last`);
  const start = ipv4ToNumber(first.replace(/\/.*/, ''));
  const end = to === undefined ? start + 2 ** (32 - prefixLength(first)) - 1 : ipv4ToNumber(last);
  if (end < start) throw new InvalidInput(field, 'must name its lower address first');
  return { first: start, last: end };
}
