import ipaddr from 'ipaddr.js';

// Addresses travel as text in one spelling, so that equal addresses are equal strings.
// A network is an address, with `/bits` added when it covers more than one host.

const OCTET = '(?:25[0-5]|2[0-4]\\d|1\\d\\d|[1-9]?\\d)';
const IPV4 = new RegExp(`^${OCTET}(?:\\.${OCTET}){3}$`);
const IPV6_SHAPE = /^(?:[\da-f]{0,4}:){2,8}(?:[\da-f]{0,4}|([\d.]{7,15}))$/i;
const NOT_ROUTED =
  /^(?:10\.|192\.168\.|172\.(?:1[6-9]|2\d|3[01])\.|100\.(?:6[4-9]|[7-9]\d|1[01]\d|12[0-7])\.|f[cd][0-9a-f]{2}:)/;

// Lower case, no leading zeros, and no zero group beside another or beside `::`: how devices mostly spell it.
const GROUPS = '[1-9a-f][\\da-f]{0,3}(?:(?::0)?:[1-9a-f][\\da-f]{0,3}){0,7}';
const TIDY_IPV6 = new RegExp(`^${GROUPS}(?:::(?:${GROUPS})?)?$`);

/** It spares most IPv6 addresses the library, which takes ten times as long. */
function isCanonicalIpv6(text: string): boolean {
  if (!TIDY_IPV6.test(text)) return false;
  let colons = 0;
  for (let at = text.indexOf(':'); at >= 0; at = text.indexOf(':', at + 1)) colons++;
  return text.includes('::') ? colons <= 6 : colons === 7;
}

const asGroups = (ipv4: string): string =>
  ipaddr.IPv4.parse(ipv4)
    .toIPv4MappedAddress()
    .parts.slice(6)
    .map((group) => group.toString(16))
    .join(':');

/** The canonical spelling, or null. Octal, hexadecimal and short IPv4 forms are refused, never reinterpreted. */
export function parseAddress(text: string): string | null {
  if (IPV4.test(text) || isCanonicalIpv6(text)) return text;
  // The library's own patterns are lenient and unbounded, and it reads `::a.b.c.d` as `::ffff:a.b.c.d`.
  const [shape, dotted] = IPV6_SHAPE.exec(text) ?? [];
  if (shape === undefined || (dotted !== undefined && !IPV4.test(dotted))) return null;
  const hex = dotted === undefined ? text : text.slice(0, -dotted.length) + asGroups(dotted);
  if (!ipaddr.IPv6.isValid(hex)) return null;
  const address = ipaddr.IPv6.parse(hex);
  return address.isIPv4MappedAddress() ? address.toIPv4Address().toString() : address.toRFC5952String();
}

/** RFC 5952's spelling. It is written out because the library takes longer over it than a whole flow record may. */
function spellIpv6(bytes: Uint8Array): string {
  const groups: string[] = [];
  let [zeros, longest, endOfLongest] = [0, 1, 0];
  for (let at = 0; at < 16; at += 2) {
    const group = ((bytes[at] ?? 0) << 8) | (bytes[at + 1] ?? 0);
    groups.push(group.toString(16));
    zeros = group === 0 ? zeros + 1 : 0;
    if (zeros > longest) [longest, endOfLongest] = [zeros, groups.length];
  }
  if (endOfLongest === 0) return groups.join(':');
  return `${groups.slice(0, endOfLongest - longest).join(':')}::${groups.slice(endOfLongest).join(':')}`;
}

export function addressFromBytes(bytes: Uint8Array): string | null {
  if (bytes.length !== 16) return parseAddress(ipaddr.fromByteArray([...bytes]).toString());
  const text = spellIpv6(bytes);
  return text.startsWith('::ffff:') ? parseAddress(text) : text;
}

export function addressBytes(address: string): number[] {
  // A RangeError marks bad data, where the library's plain Error would be tried again for ever.
  if (!ipaddr.isValid(address)) throw new RangeError('not an address');
  return ipaddr.parse(address).toByteArray();
}

const widthOf = (address: string): number => (address.includes(':') ? 128 : 32);

/** An address or CIDR in canonical spelling, host bits cleared, or null. */
export function parseNetwork(text: string): string | null {
  const [, host = '', length] = /^([^/]+)(?:\/(\d{1,3}))?$/.exec(text) ?? [];
  const address = parseAddress(host);
  if (address === null || length === undefined) return address;
  // The length of an IPv4-mapped prefix counts the 96 bits that its canonical spelling drops.
  const bits = Number(length) - (widthOf(host) - widthOf(address));
  if (bits < 0 || bits > widthOf(address)) return null;
  if (bits === widthOf(address)) return address;
  const family = widthOf(address) === 32 ? ipaddr.IPv4 : ipaddr.IPv6;
  return `${family.networkAddressFromCIDR(`${address}/${bits}`).toString()}/${bits}`;
}

export function prefixLength(network: string): number {
  const slash = network.indexOf('/');
  return slash < 0 ? widthOf(network) : Number(network.slice(slash + 1));
}

export function networkContains(network: string, address: string): boolean {
  if (!network.includes('/')) return network === address;
  return widthOf(network) === widthOf(address) && ipaddr.parse(address).match(ipaddr.parseCIDR(network));
}

/** RFC 1918, the carrier-grade NAT range of RFC 6598, and IPv6 unique local addresses. */
export const isPrivateAddress = (address: string): boolean => NOT_ROUTED.test(address);
