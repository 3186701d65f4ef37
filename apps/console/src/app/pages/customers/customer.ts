import type { Schemas } from '../../api/client';

export type Customer = Schemas['CustomerItem'];
export type Detail = Exclude<keyof Customer, 'id' | 'username' | 'since' | 'until' | 'updatedAt'>;

const LABELS: Record<Detail, string> = {
  name: 'Name',
  accountNumber: 'Account number',
  nationalId: 'National ID',
  installationAddress: 'Installation address',
  billingAddress: 'Billing address',
  address: 'Address (kind not stated)',
  phone: 'Phone',
  otherPhone: 'Other phone',
  email: 'E-mail',
};

export const DETAILS = Object.entries(LABELS).map(([name, label]) => ({ name: name as Detail, label }));

/** For a table with one column of addresses. Each says which kind it is. */
export const addressesOf = ({
  address,
  installationAddress,
  billingAddress,
}: Pick<Customer, Detail>): string[] =>
  [
    installationAddress && `Installation: ${installationAddress}`,
    billingAddress && `Billing: ${billingAddress}`,
    address,
  ].filter((each): each is string => Boolean(each));
