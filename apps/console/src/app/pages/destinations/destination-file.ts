import { api, body, type Schemas } from '../../api/client';
import { formatCount } from '../../kit/formats';
import type { ImportKind } from '../../kit/import-dialog';

const FEW = 3;

const firstFew = (entries: string[], total = entries.length): string =>
  entries.slice(0, FEW).join(', ') + (total > FEW ? ` and ${formatCount(total - FEW)} more` : '');

export const DESTINATION_FILE: ImportKind<Schemas['ImportReport']> = {
  noun: 'destination',
  about:
    'The columns are name and addresses, and optionally ports and category. Rows with one name make one destination.',
  example:
    'name,addresses,ports,category\nVideo cache,192.0.2.0/25,443,Streaming\nVideo cache,2001:db8:10::/48,443,Streaming',
  columns: {
    Name: ({ name }) => name,
    Category: ({ category }) => category ?? '—',
    Addresses: ({ addresses, addressCount }) => firstFew(addresses, addressCount),
    Ports: ({ ports }) => firstFew(ports) || 'All',
  },
  send: (upload) => body(api.POST('/api/v1/destinations/import', upload)),
};
