import { z } from 'zod';
import type { ExportLayout } from '#libs/database';
import { readName, readTimeZone } from '#libs/domain';
import { readDateFormat } from '#libs/table-files';
import { readNote } from '../../http/dated.dto';
import { dto } from '../../http/dto';
import { listOf } from '../../http/paging';
import { readBy } from '../../http/validation';
import { MOST_COLUMNS } from '../limits';
import { emptyColumnsOf, LAYOUT_KINDS, type LayoutKind, showsCustomers } from './fields';

const kind = z.enum(LAYOUT_KINDS);
const dateFormat = readBy(readDateFormat).meta({ example: 'dd/MM/yyyy HH:mm:ss' });

const column = z.strictObject({
  header: readBy((field, text) => readName(field, text, 200)).meta({ example: 'User Id' }),
  field: z.string().nullable().meta({
    description: 'See /export-layouts/fields. Null for a column that stays empty, as no data is held for it.',
    example: 'username',
  }),
  dateFormat: dateFormat
    .nullable()
    .prefault(null)
    .meta({ description: "In place of the layout's.", example: null }),
});

const fields = {
  name: readBy(readName).meta({ description: 'Unique in any case.', example: 'Monthly return' }),
  kind,
  columns: z.array(column).min(1).max(MOST_COLUMNS),
  dateFormat,
  timeZone: readBy(readTimeZone)
    .nullable()
    .meta({ description: 'Null for the zone that each export asks for.', example: 'Asia/Kolkata' }),
  unconfirmed: z.boolean().describe('Nobody has compared it with the form that it is meant to match.'),
  note: readBy(readNote).nullable(),
};

export class NewLayout extends dto(
  z.strictObject({
    ...fields,
    dateFormat: dateFormat.prefault('yyyy-MM-dd HH:mm:ss ZZ'),
    timeZone: fields.timeZone.prefault(null),
    unconfirmed: fields.unconfirmed.prefault(false),
    note: fields.note.prefault(null),
  }),
) {}
export class LayoutChanges extends dto(z.strictObject(fields).partial()) {}

/** What a reader of an export should know of its layout. */
export const layoutFacts = z.object({
  id: z.int(),
  name: z.string(),
  unconfirmed: fields.unconfirmed,
  note: z.string().nullable(),
  emptyColumns: z
    .array(z.string())
    .describe('The headers of those that stay empty, as no data is held for them.'),
  showsCustomers: z.boolean().describe('Its exports need customers.read.'),
});

const layout = layoutFacts.extend({
  kind,
  columns: z.array(
    z.object({ header: z.string(), field: z.string().nullable(), dateFormat: z.string().nullable() }),
  ),
  dateFormat: z.string(),
  timeZone: z.string().nullable(),
});

export class LayoutItem extends dto(layout) {}
export class LayoutList extends dto(listOf(layout)) {}
export class LayoutFieldList extends dto(
  listOf(
    z.object({
      kind,
      fields: z.array(z.object({ name: z.string(), title: z.string(), isTime: z.boolean() })),
    }),
  ),
) {}

export const factsOf = (stored: ExportLayout): z.infer<typeof layoutFacts> => ({
  id: stored.id,
  name: stored.name,
  unconfirmed: stored.unconfirmed,
  note: stored.note,
  emptyColumns: emptyColumnsOf(stored),
  showsCustomers: showsCustomers(stored),
});

export const presentLayout = (stored: ExportLayout): LayoutItem => ({
  ...stored,
  ...factsOf(stored),
  kind: stored.kind as LayoutKind,
});
