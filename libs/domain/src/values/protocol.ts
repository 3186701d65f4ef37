export const PROTOCOLS = {
  icmp: 1,
  tcp: 6,
  udp: 17,
  dccp: 33,
  gre: 47,
  esp: 50,
  icmpv6: 58,
  sctp: 132,
} as const;

const BY_NAME = new Map<string, number>(Object.entries(PROTOCOLS));
const BY_NUMBER = new Map<number, string>(Object.entries(PROTOCOLS).map(([name, number]) => [number, name]));

/** As the IANA writes it, for the protocols that have a name here. */
export const protocolName = (protocol: number): string | undefined =>
  BY_NUMBER.get(protocol)?.toUpperCase().replace('V6', 'v6');

/** The IANA number for a name or a number, or null. */
export function parseProtocol(text: string): number | null {
  if (/^\d{1,3}$/.test(text)) return Number(text) <= 255 ? Number(text) : null;
  return BY_NAME.get(text.toLowerCase()) ?? null;
}
