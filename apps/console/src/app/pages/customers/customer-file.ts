import { api, body, type Schemas } from '../../api/client';
import { dateColumns, dateHints } from '../../kit/dated-import';
import type { ImportKind } from '../../kit/import-dialog';
import { addressesOf } from './customer';

export const customerFileIn = (zone: string): ImportKind<Schemas['CustomerImportReport']> => ({
  noun: 'customer record',
  about:
    'The columns are username, name and since, and optionally until, installation address, billing address, phone, email, account number and national id. A date alone counts whole.',
  example:
    'username,name,installation address,phone,since,until\nuser00042,Customer 42,1 Example Road,+44 20 7946 0042,2024-05-01,2026-02-28\nuser00042,Customer 42,9 Sample Street,+44 20 7946 0042,2026-03-01,',
  hints: [
    ...dateHints(zone),
    { name: 'since', label: 'Since', hint: 'For rows with no start, such as 2026-03-01.' },
    {
      name: 'endEarlier',
      label: 'Earlier details with no end',
      hint: 'When a user name gets new ones.',
      choices: { '': 'Are an overlap', true: 'End where the new begin' },
    },
  ],
  columns: {
    'User name': ({ username }) => username,
    Name: ({ name }) => name,
    ...dateColumns(zone),
    Address: (row) => addressesOf(row).join('; '),
    Phone: ({ phone }) => phone ?? '',
  },
  send: (upload) => body(api.POST('/api/v1/customers/import', upload)),
});
