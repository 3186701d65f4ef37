import type { SessionDetails } from '#libs/domain';
import type { Attributes } from './attributes';
import { Attr } from './dictionary';

const MAC =
  /^(?:[\da-f]{2}([:-])(?:[\da-f]{2}\1){4}[\da-f]{2}|[\da-f]{4}([.-])[\da-f]{4}\2[\da-f]{4}|(?!\d{12})[\da-f]{12})$/i;

/** `aa:bb:cc:00:11:22` for any usual spelling. Twelve decimal digits may be a phone number, and are left alone. */
export function normaliseMac(text: string | undefined): string | undefined {
  if (text === undefined || !MAC.test(text)) return undefined;
  return text
    .toLowerCase()
    .replace(/[:.-]/g, '')
    .replace(/(..)(?!$)/g, '$1:');
}

function avPair(attributes: Attributes, name: string): string | undefined {
  const pair = attributes.unpaddedTexts(Attr.CiscoAvPair).find((text) => text.startsWith(`${name}=`));
  return pair?.slice(name.length + 1);
}

const nasAddressOf = (attributes: Attributes): string | undefined =>
  [...attributes.addresses(Attr.NasIpAddress, 4), ...attributes.addresses(Attr.NasIpv6Address, 6)].find(
    // Cloned configurations send these from many boxes.
    (address) => !/^(?:127\.|0\.0\.0\.0$|::1?$)/.test(address),
  );

/** The NAS a packet says it is from. Behind a relay its source address tells nothing. */
export const claimedNas = (attributes: Attributes): string | undefined =>
  nasAddressOf(attributes) ?? attributes.text(Attr.NasIdentifier);

const NAT_USER = /^(?:LSN44|DS-lite|NAT64)@[\da-f.:/]+$/i;

/** Nokia's large-scale NAT has sessions of its own, named after the private address if at all. They are not logins. */
function isNatSession(attributes: Attributes): boolean {
  const name = attributes.text(Attr.UserName) ?? attributes.text(Attr.AlcSubscIdStr);
  return name === undefined
    ? attributes.has(Attr.AlcNatPortRange) && !attributes.has(Attr.CallingStationId)
    : NAT_USER.test(name);
}

/** Acct-Multi-Session-Id alone does not prove a child. */
export const isChild = (attributes: Attributes): boolean =>
  isNatSession(attributes) ||
  avPair(attributes, 'parent-session-id') !== undefined ||
  attributes.has(Attr.ErxServiceSession) ||
  (attributes.has(Attr.HuaweiServiceInfo) && attributes.has(Attr.AcctMultiSessionId));

export function detailsOf(attributes: Attributes): SessionDetails {
  const macs = [
    ...attributes.unpaddedTexts(Attr.CallingStationId),
    avPair(attributes, 'client-mac-address'),
    ...[Attr.ErxDhcpMacAddr, Attr.HuaweiUserMac, Attr.AlcClientHardwareAddr].flatMap((id) =>
      attributes.unpaddedTexts(id),
    ),
  ];
  const details: SessionDetails = {
    username: attributes.text(Attr.UserName),
    macAddress: macs.map(normaliseMac).find((mac) => mac !== undefined),
    callingStationId: attributes.text(Attr.CallingStationId),
    calledStationId: attributes.text(Attr.CalledStationId),
    imsi: attributes.text(Attr.ThreeGppImsi),
    imei: attributes.unpaddedTexts(Attr.ThreeGppImeisv).find(Boolean),
    multiSessionId: attributes.text(Attr.AcctMultiSessionId),
    nasAddress: nasAddressOf(attributes),
    nasIdentifier: attributes.text(Attr.NasIdentifier),
    nasPort: attributes.integer(Attr.NasPort)?.toString(),
    nasPortId: attributes.text(Attr.NasPortId),
    nasPortType: attributes.enumerated(Attr.NasPortType),
    circuitId: attributes.text(Attr.AdslAgentCircuitId),
    remoteId: attributes.text(Attr.AdslAgentRemoteId),
    terminateCause: attributes.enumerated(Attr.AcctTerminateCause),
  };
  return Object.fromEntries(Object.entries(details).filter(([, value]) => value !== undefined));
}
