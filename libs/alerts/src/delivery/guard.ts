// Alerts go wherever an admin says, but never to the link-local addresses at which clouds hand out credentials.
// Nothing here opens a connection.
import { lookup } from 'node:dns/promises';
import { addressBytes, InvalidInput, networkContains, parseAddress, readText } from '#libs/domain';

const FORBIDDEN = [
  '169.254.0.0/16',
  'fe80::/10',
  // Metadata services that lie outside those.
  'fd00:ec2::/32',
  'fd20:ce::254',
  '100.100.100.200',
  '168.63.129.16',
  '192.0.0.192',
  // No host, or many.
  '0.0.0.0/8',
  '::',
  '224.0.0.0/3',
  'ff00::/8',
];

/** IPv6 networks that lead on to IPv4, and the byte at which that address begins. */
const CARRYING_IPV4 = [
  ['64:ff9b::/96', 12],
  ['64:ff9b:1::/48', 12],
  ['::ffff:0:0:0/96', 12],
  ['::/96', 12],
  ['2002::/16', 2],
] as const;

/** Also true of what is no plain address, such as one with a zone. */
export function isForbidden(text: string): boolean {
  const address = parseAddress(text);
  if (address === null || FORBIDDEN.some((network) => networkContains(network, address))) return true;
  const [, at] = CARRYING_IPV4.find(([network]) => networkContains(network, address)) ?? [];
  if (at === undefined || address === '::1') return false;
  return isForbidden(
    addressBytes(address)
      .slice(at, at + 4)
      .join('.'),
  );
}

export type Resolver = (host: string) => Promise<{ address: string }[]>;

const systemResolver: Resolver = (host) => lookup(host, { all: true });

/** The only addresses that may be connected to. A name is resolved here and never again, so it cannot change. */
export async function allowedAddresses(host: string, resolve = systemResolver): Promise<string[]> {
  const addresses =
    parseAddress(host) === null ? (await resolve(host)).map(({ address }) => address) : [host];
  const forbidden = addresses.find(isForbidden);
  if (forbidden !== undefined)
    throw new Error(
      `${host} leads to ${forbidden}, a link-local or reserved address, to which nothing is sent`,
    );
  return addresses;
}

export const hostOf = (url: URL): string => url.hostname.replace(/^\[|\]$/g, '');

function refuseForbidden(field: string, host: string): void {
  if (parseAddress(host) !== null && isForbidden(host))
    throw new InvalidInput(field, 'must not be a link-local or reserved address');
}

export function readHost(field: string, text: string): string {
  const host = text.trim().replace(/^\[(.*)\]$/, '$1');
  // A resolver would read a last label of digits as an address, in spellings that nobody means.
  const isName = /^\w[\w.-]{0,252}$/.test(host) && !/(?:^|\.)(?:\d+|0x[\da-f]*)\.?$/i.test(host);
  if (!isName && parseAddress(host) === null)
    throw new InvalidInput(field, 'must be a host name or an address, with no port');
  refuseForbidden(field, host);
  return parseAddress(host) ?? host.toLowerCase();
}

export function readWebhookUrl(field: string, text: string): string {
  const written = readText(field, text.trim(), 2000);
  if (!/^https?:\/\//i.test(written) || !URL.canParse(written))
    throw new InvalidInput(field, 'must be a URL such as https://noc.example.org/hooks/hummingbird');
  const url = new URL(written);
  if (url.username || url.password)
    throw new InvalidInput(field, 'must hold no user name or password: check the signature instead');
  refuseForbidden(field, hostOf(url));
  return url.href;
}
