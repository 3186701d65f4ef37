import type { ExportLayoutFields } from '#libs/database';
import { CUSTOMER_FIELDS, CUSTOMER_LABELS } from '#libs/domain';
import type { Column } from '#libs/table-files';
import { KINDS } from '../kinds/kinds';

export const LAYOUT_KINDS = ['connections', 'sessions'] as const;
export type LayoutKind = (typeof LAYOUT_KINDS)[number];

export const OF_CUSTOMER = 'customer.';

const ADDED: Column[] = [
  { name: 'durationSeconds', title: 'Duration in seconds' },
  ...CUSTOMER_FIELDS.map((field) => ({
    name: OF_CUSTOMER + field,
    title: `Customer: ${CUSTOMER_LABELS[field]}`,
  })),
  { name: `${OF_CUSTOMER}addresses`, title: 'Customer: All addresses, each labelled' },
].map((column) => ({ ...column, isTime: false }));

/** What a layout's columns can be filled from. */
export const fieldsOf = (kind: string): Column[] => [...KINDS[kind as LayoutKind].columns, ...ADDED];

export const showsCustomers = ({ columns }: ExportLayoutFields): boolean =>
  columns.some(({ field }) => field?.startsWith(OF_CUSTOMER));

export const emptyColumnsOf = ({ columns }: ExportLayoutFields): string[] =>
  columns.filter(({ field }) => field === null).map(({ header }) => header);
