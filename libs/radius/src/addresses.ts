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

/** With DHCP the mask is that of the segment all neighbours share. A /24 or wider is taken so, unless its base is given. */
function ownSubnet(address: string | undefined, mask: string | undefined): string | null {
  const subnet = subnetOf(address, mask);
  return subnet !== null && (prefixLength(subnet) > 24 || subnet.startsWith(`${address}/`)) ? subnet : null;
}

/** `192.0.2.8/29 0.0.0.0 1`, or Cisco's `192.0.2.8 255.255.255.248 0.0.0.0`. */
function routedNetwork(route: string): string | null {
  const [target = '', second = ''] = route.trim().split(/ +/);
  const masked = second.startsWith('255.') && parseNetwork(second) === second && !second.includes('/');
  return (masked ? subnetOf(target, second) : null) ?? parseNetwork(target);
}

const IPV4_SLOTS: AddressSlot[] = ['ipv4', 'subnet'];
const IPV6_SLOTS: AddressSlot[] = ['ipv6', 'ipv6Prefix', 'delegatedPrefix'];

type Direction = 'up' | 'down';
type Reason = Record<Direction, number> & { slots: AddressSlot[] };

/** Bits of ERX-Acct-Request-Reason. */
const JUNIPER_REASONS: Reason[] = [
  { up: 0x4, down: 0x8, slots: IPV4_SLOTS },
  { up: 0x10, down: 0x20, slots: IPV6_SLOTS },
];
/** Values of Alc-Acct-Triggered-Reason. */
const NOKIA_REASONS: Reason[] = [
  { up: 4, down: 5, slots: IPV4_SLOTS },
  { up: 6, down: 7, slots: ['ipv6'] },
  { up: 8, down: 9, slots: ['delegatedPrefix'] },
  { up: 10, down: 11, slots: ['ipv6Prefix'] },
];

function slotsGoing(direction: Direction, attributes: Attributes): AddressSlot[] {
  const juniper = attributes.integer(Attr.ErxAcctRequestReason) ?? 0;
  const nokia = attributes.integers(Attr.AlcAcctTriggeredReason);
  return [
    ...JUNIPER_REASONS.filter((reason) => juniper & reason[direction]),
    ...NOKIA_REASONS.filter((reason) => nokia.includes(reason[direction])),
  ].flatMap(({ slots }) => slots);
}

/**
 * An absent attribute means unchanged, unless a vendor's reason code says that the address went down.
 * A Stop frees everything anyway, and may be the only record that names the address, so its reason is not read.
 */
export function addressesOf(attributes: Attributes, isStop: boolean): AccountingRecord['addresses'] {
  const ipv4 = attributes.addresses(Attr.FramedIpAddress, 4).filter(isHoldable);
  const [mask] = attributes.addresses(Attr.FramedIpNetmask, 4);
  const shown: Record<AddressSlot, (string | null)[]> = {
    ipv4,
    subnet: [ownSubnet(ipv4[0], mask)],
    route: [Attr.FramedRoute, Attr.FramedIpv6Route]
      .flatMap((id) => attributes.unpaddedTexts(id))
      .map(routedNetwork),
    ipv6: [Attr.FramedIpv6Address, Attr.HuaweiFramedIpv6Address, Attr.AlcIpv6Address].flatMap((id) =>
      attributes.addresses(id, 6),
    ),
    ipv6Prefix: attributes.prefixes(Attr.FramedIpv6Prefix),
    delegatedPrefix: attributes.prefixes(Attr.DelegatedIpv6Prefix),
  };
  const addresses: AccountingRecord['addresses'] = {};
  const [up, down] = [slotsGoing('up', attributes), isStop ? [] : slotsGoing('down', attributes)];
  for (const [slot, networks] of Object.entries(shown) as [AddressSlot, (string | null)[]][]) {
    const held = [...new Set(networks.filter(isHoldable))].sort();
    // The record that reports a release may still name what was released, unless another came up with it.
    if (down.includes(slot)) addresses[slot] = up.includes(slot) ? held : [];
    else if (held.length > 0) addresses[slot] = held;
  }
  if (mask !== undefined && ipv4.length > 0) addresses.subnet ??= [];
  return addresses;
}
