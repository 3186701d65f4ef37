import type { NatFormat, Reading } from './nat-format';
import { ciscoAsa } from './vendors/cisco-asa';

export const NAT_FORMATS: readonly NatFormat[] = [ciscoAsa];

export const natFormat = (name: string | null): NatFormat | undefined =>
  NAT_FORMATS.find((format) => format.name === name);

export function readNatLine(line: string): { format: NatFormat; reading: Reading } | undefined {
  for (const format of NAT_FORMATS) {
    const reading = format.read(line);
    if (reading) return { format, reading };
  }
  return undefined;
}
