import { InvalidInput } from '../values/invalid-input';

/** A MAC address in any usual spelling, as `aa:bb:cc:00:11:22`. */
export function readMac(field: string, text: string): string {
  const groups = text
    .trim()
    .toLowerCase()
    .split(/[:. -]/);
  // Some systems leave out each byte's leading zero.
  const digits = groups.map((group) => (groups.length === 6 && group ? group.padStart(2, '0') : group));
  const even = digits.every((group) => group.length === 12 / digits.length);
  if (even && /^[\da-f]{12}$/.test(digits.join(''))) return digits.join('').replace(/(..)(?!$)/g, '$1:');
  throw new InvalidInput(field, 'must be a MAC address, such as aa:bb:cc:00:11:22');
}
