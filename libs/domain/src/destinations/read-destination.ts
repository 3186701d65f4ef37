import { readName } from '../input/read-input';
import { parseNetwork } from '../values/address';
import { InvalidInput } from '../values/invalid-input';

export const MOST_DESTINATIONS = 20_000;
/** Of all destinations together. Each process that labels results holds them in memory. */
export const MOST_DESTINATION_ADDRESSES = 200_000;
export const LONGEST_LABEL = 100;

/** A name or a category, spelt so that two which look alike are alike. */
export const readLabel = (field: string, text: string): string =>
  readName(field, text.replace(/\s+/g, ' '), LONGEST_LABEL);

/** Addresses and CIDRs, with spaces, commas, semicolons or bars between them. */
export function readNetworks(field: string, text: string): string[] {
  const parts = text
    .replace(/\s+/g, ' ')
    .replace(/ ?\/ ?/g, '/')
    .split(/[ ,;|]+/)
    .filter(Boolean);
  if (parts.length === 0) throw new InvalidInput(field, 'must hold an address or a CIDR');
  const networks = parts.map((part) => {
    const network = parseNetwork(part);
    // A netmask would pass for a second address, and leave the first a single host.
    if (network !== null && !/^255\.[\d.]+$/.test(network)) return network;
    throw new InvalidInput(
      field,
      `must be addresses or CIDRs such as 203.0.113.0/24, and "${part.slice(0, 50)}" is neither`,
    );
  });
  return [...new Set(networks)];
}
