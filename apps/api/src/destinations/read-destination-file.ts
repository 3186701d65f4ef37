import { isDeepStrictEqual } from 'node:util';
import {
  type DestinationFields,
  InvalidInput,
  MOST_DESTINATION_ADDRESSES,
  readLabel,
  readNetworks,
  readPortRanges,
} from '#libs/domain';
import { ImportFile } from '#libs/imports';
import type { FileHints, TableRow } from '#libs/spreadsheets';

const COLUMNS = {
  name: [
    'name',
    'destination name',
    'service',
    'label',
    'service name',
    'application',
    'host name',
    'site',
    'destination',
    'description',
  ],
  addresses: [
    'addresses',
    'address',
    'ip',
    'cidr',
    'ip address',
    'ip addresses',
    'ips',
    'cidrs',
    'ip/cidr',
    'network',
    'networks',
    'subnet',
    'subnets',
    'prefix',
    'prefixes',
    'ip prefix',
    'ip range',
    'destination ip',
    'dst ip',
    'destination',
    'host',
  ],
  ports: ['ports', 'port', 'port range', 'port number', 'destination port', 'destination ports', 'dst port'],
  category: ['category', 'categories', 'group', 'type', 'class', 'tag'],
};
type Column = keyof typeof COLUMNS;

const SHAPE = {
  columns: COLUMNS,
  required: ['name', 'addresses'],
  mostRows: MOST_DESTINATION_ADDRESSES,
} as const;

/** It lacks what the file has no column for. */
export type Listed = Pick<DestinationFields, 'name' | 'addresses'> & Partial<DestinationFields>;

export interface DestinationsRead {
  file: ImportFile<Column>;
  listed: Listed[];
}

interface Gathered extends DestinationFields {
  firstRow: number;
}

/** Rows with one name add up to one destination, and must agree on the rest. Returns how many addresses were added. */
function gather(byName: Map<string, Gathered>, { number, values }: TableRow<Column>): number {
  const name = readLabel('name', values.name);
  const addresses = readNetworks('addresses', values.addresses);
  const ports = readPortRanges('ports', values.ports);
  const category = values.category === '' ? null : readLabel('category', values.category);
  const earlier = byName.get(name.toLowerCase());
  if (!earlier) {
    byName.set(name.toLowerCase(), { name, addresses, ports, category, firstRow: number });
    return addresses.length;
  }
  const differs = `must be as in row ${earlier.firstRow}, which has the same name`;
  if (!isDeepStrictEqual(ports, earlier.ports))
    throw new InvalidInput('ports', `${differs}: list them all in each row, or use another name`);
  if (category && earlier.category && category.toLowerCase() !== earlier.category.toLowerCase())
    throw new InvalidInput('category', differs);
  earlier.category ??= category;
  for (const address of addresses) earlier.addresses.push(address);
  return addresses.length;
}

export async function readDestinationFile(bytes: Buffer, hints: FileHints): Promise<DestinationsRead> {
  const file = await ImportFile.open<Column>(bytes, SHAPE, hints);
  const byName = new Map<string, Gathered>();
  let addressCount = 0;
  await file.each((row) => {
    addressCount += gather(byName, row);
    if (addressCount > MOST_DESTINATION_ADDRESSES)
      throw new InvalidInput('file', `has more than ${MOST_DESTINATION_ADDRESSES} addresses`);
  });
  const listed = [...byName.values()].map(({ name, addresses, ports, category }) => ({
    name,
    addresses: [...new Set(addresses)],
    ...(file.has('ports') && { ports }),
    ...(file.has('category') && { category }),
  }));
  return { file, listed };
}
