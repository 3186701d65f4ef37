import { readName, readText } from '../input/read-input';
import { InvalidInput } from '../values/invalid-input';

/** With the labels to show them under. Addresses are kept apart: the billing address is often somebody else's door. */
export const CUSTOMER_LABELS = {
  name: 'Name',
  accountNumber: 'Account number',
  installationAddress: 'Installation address',
  billingAddress: 'Billing address',
  address: 'Address (kind not stated)',
  phone: 'Phone',
  otherPhone: 'Other phone',
  email: 'E-mail',
  nationalId: 'National ID',
} as const;

export type CustomerField = keyof typeof CUSTOMER_LABELS;
export const CUSTOMER_FIELDS = Object.keys(CUSTOMER_LABELS) as CustomerField[];

export type CustomerDetails = Record<CustomerField, string | null> & { name: string };

/** Who was behind a user name from `since` up to, and not including, `until`. */
export interface CustomerPeriod extends CustomerDetails {
  username: string;
  since: number;
  until: number | null;
}

export interface Customer extends CustomerPeriod {
  id: number;
  /** When it was entered or last changed. */
  updatedAt: number;
}

export interface Dated {
  since: number;
  until: number | null;
}

export const LONGEST_DETAIL = 500;

export const readSubscriber = (field: string, text: string): string => readName(field, text, 253);

/** User names match in any case. */
export const usernameKey = (username: string): string => username.normalize().toLowerCase();

export const periodsOverlap = (a: Dated, b: Dated): boolean =>
  a.since < (b.until ?? Infinity) && b.since < (a.until ?? Infinity);

export function requireInOrder({ since, until }: Dated): void {
  if (until !== null && until <= since) throw new InvalidInput('until', 'must be after since');
}

/** On one line; null if it is empty. */
export function readDetail(field: string, text: string): string | null {
  if (text.length > 4 * LONGEST_DETAIL) return readText(field, text, LONGEST_DETAIL);
  const lines = text.split(/[\r\n]+/).map((line) => line.trim().replace(/\s+/g, ' '));
  const joined = lines
    .filter(Boolean)
    .reduce((all, line) => (all ? `${all.replace(/,$/, '')}, ${line}` : line), '');
  return readText(field, joined.normalize(), LONGEST_DETAIL) || null;
}

/** For a form with one box for the address. Each says which kind it is. */
export function addressesOf({
  address,
  installationAddress,
  billingAddress,
}: CustomerDetails): string | null {
  const all = [
    address,
    installationAddress && `Installation: ${installationAddress}`,
    billingAddress && `Billing: ${billingAddress}`,
  ];
  return all.filter(Boolean).join('; ') || null;
}
