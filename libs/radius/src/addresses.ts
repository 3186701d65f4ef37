import {
  type AccountingRecord,
  addressBytes,
  type AddressSlot,
  parseNetwork,
  prefixLength,
} from '#libs/domain';
import type { Attributes } from './attributes';
import { Attr } from './dictionary';

/** What a NAS sends while there is no address yet. */
const PLACEHOLDERS = new Set(['0.0.0.0', '255.255.255.254', '255.255.255.255', '::']);

/** A default route or an empty mask must not hand one subscriber the whole internet. */
const isHoldable = (network: string | null): network is string =>
  network !== null &&
  !PLACEHOLDERS.has(network.split('/')[0] ?? '') &&
  prefixLength(network) >= (network.includes(':') ? 32 : 16);

function subnetOf(address: string | undefined, mask: string | undefined): string | null {
  if (address === undefined || mask === undefined) return null;
  const bits = addressBytes(mask)
    .map((byte) => byte.toString(2).padStart(8, '0'))
    .join('');
  return /^1*0+$/.test(bits) ? parseNetwork(`${address}/${bits.indexOf('0')}`) : null;
}

/** `192.0.2.8/29 0.0.0.0 1`, or Cisco's `192.0.2.8 255.255.255.248 0.0.0.0`. */
function routedNetwork(route: string): string | null {
  const [target = '', second = ''] = route.trim().split(/ +/);
  const masked = second.startsWith('255.') && parseNetwork(second) === second && !second.includes('/');
  return (masked ? subnetOf(target, second) : null) ?? parseNetwork(target);
}

const IPV4_SLOTS: AddressSlot[] = ['ipv4', 'subnet'];
const NOKIA_RELEASES = new Map<number, AddressSlot[]>([
  [5, IPV4_SLOTS],
  [7, ['ipv6']],
  [9, ['delegatedPrefix']],
  [11, ['ipv6Prefix']],
]);

/** An absent attribute means unchanged, unless a vendor's reason code says that the address went down. */
function releasedSlots(attributes: Attributes): AddressSlot[] {
  const juniper = attributes.integer(Attr.ErxAcctRequestReason) ?? 0;
  return [
    ...(juniper & 0x8 ? IPV4_SLOTS : []),
    ...(juniper & 0x20 ? (['ipv6', 'ipv6Prefix', 'delegatedPrefix'] as const) : []),
    ...attributes.integers(Attr.AlcAcctTriggeredReason).flatMap((reason) => NOKIA_RELEASES.get(reason) ?? []),
  ];
}

export function addressesOf(attributes: Attributes): AccountingRecord['addresses'] {
  const ipv4 = attributes.addresses(Attr.FramedIpAddress, 4).filter(isHoldable);
  const [mask] = attributes.addresses(Attr.FramedIpNetmask, 4);
  const shown: Record<AddressSlot, (string | null)[]> = {
    ipv4,
    subnet: [subnetOf(ipv4[0], mask)],
    route: [Attr.FramedRoute, Attr.FramedIpv6Route].flatMap((id) => attributes.texts(id)).map(routedNetwork),
    ipv6: [Attr.FramedIpv6Address, Attr.HuaweiFramedIpv6Address, Attr.AlcIpv6Address].flatMap((id) =>
      attributes.addresses(id, 6),
    ),
    ipv6Prefix: attributes.prefixes(Attr.FramedIpv6Prefix),
    delegatedPrefix: attributes.prefixes(Attr.DelegatedIpv6Prefix),
  };
  const addresses: AccountingRecord['addresses'] = {};
  for (const slot of releasedSlots(attributes)) addresses[slot] = [];
  for (const [slot, networks] of Object.entries(shown) as [AddressSlot, (string | null)[]][]) {
    const held = [...new Set(networks.filter(isHoldable))].sort();
    // The record that reports a release may still name what was released.
    if (held.length > 0) addresses[slot] ??= held;
  }
  if (mask !== undefined && ipv4.length > 0) addresses.subnet ??= [];
  return addresses;
}
