import { z } from 'zod';
import { LONGEST_REFERENCE, readTolerance } from '#libs/answers';
import type { BulkLookup } from '#libs/database';
import { iso, isoOrNull, readText, readWholeNumber } from '#libs/domain';
import {
  readDateOrder,
  readPlaces,
  readZone,
  REQUEST_COLUMN_NAMES,
  type RequestColumn,
  type RequestPlaces,
} from '#libs/requests';
import { LAST_ROW } from '#libs/spreadsheets';
import { type Format, FORMATS } from '#libs/table-files';
import { dto } from '../http/dto';
import { LARGEST_PAGE, listOf, pagingFields } from '../http/paging';
import { spreadsheetFields } from '../http/upload';
import { instant, readBy } from '../http/validation';
import { LookupAnswer } from '../lookups/lookups.dto';
import { PREVIEW_CHECKS, PREVIEW_SHOWS } from './limits';

/** A form sends its empty fields too. */
const ifFilled = <Value>(
  read: (field: string, text: string) => Value,
): z.ZodOptional<z.ZodType<Value | undefined, string>> =>
  readBy((field, text) => (text.trim() === '' ? undefined : read(field, text.trim()))).optional();

/** For a value that each row's look-up reads again. A bad one is refused once, and not in every row. */
const checkedBy =
  (read: (field: string, text: string) => unknown) =>
  (field: string, text: string): string => {
    read(field, text);
    return text;
  };

export class BulkForm extends dto(
  z.strictObject({
    ...spreadsheetFields,
    timeZone: ifFilled(checkedBy(readZone)).meta({
      description: 'The IANA zone, or the offset, of times for which the file names none.',
      example: 'Asia/Karachi',
    }),
    dateOrder: ifFilled(readDateOrder).describe('dmy, mdy or ymd, for a file whose dates do not show it.'),
    toleranceSeconds: ifFilled(checkedBy((_, text) => readTolerance(text))).describe('As in a look-up.'),
    reference: ifFilled((field, text) => readText(field, text, LONGEST_REFERENCE)).describe(
      "The case reference of every row, in place of the file's own.",
    ),
    columns: ifFilled(readPlaces).meta({
      description: `In place of the recognised columns, counted from 1. The names: ${REQUEST_COLUMN_NAMES.join(', ')}.`,
      example: 'ip=2,port=3,time=1',
    }),
    headerRow: ifFilled((field, text) => readWholeNumber(field, text, 0, LAST_ROW)).describe(
      'With columns, if no headers are recognised: their row, or 0 for none.',
    ),
  }),
) {}

const notes = z.array(z.string()).describe('What was assumed about the file, and what to check.');
const rowNumber = z.int().describe('In the file, as a spreadsheet program shows it.');
const { understood } = LookupAnswer.schema.shape;

export class BulkPreview extends dto(
  z.object({
    problem: z.string().nullable().describe('Why the file cannot be run until its columns are given.'),
    top: z.array(z.object({ number: rowNumber, cells: z.array(z.string()) })).describe('Its first rows.'),
    headerRow: z.int(),
    headers: z.array(z.string()),
    columns: z
      .array(z.object({ name: z.enum(REQUEST_COLUMN_NAMES), number: z.int() }))
      .describe('What each column that is used is read as.'),
    rows: z.int(),
    checkedRows: z.int().describe(`The first ${PREVIEW_CHECKS} are checked.`),
    badRows: z.int().describe('Of those checked.'),
    samples: z
      .array(
        z.object({
          row: rowNumber,
          cells: z.array(z.string()),
          understood: understood.nullable(),
          error: z.string().nullable(),
        }),
      )
      .describe(`The first ${PREVIEW_SHOWS} good rows and the first ${PREVIEW_SHOWS} bad ones.`),
    choices: z
      .array(z.object({ label: z.string(), change: z.record(z.string(), z.string()) }))
      .describe('For the first row with several readings that a field of the form can settle.'),
    notes,
  }),
) {}

const job = z.object({
  id: z.string().meta({ format: 'uuid' }),
  status: z.enum(['queued', 'running', 'done', 'failed']),
  cancelled: z.boolean().describe('A cancelled one has the status `failed`.'),
  error: z.string().nullable().describe('Why it failed.'),
  fileName: z.string(),
  sha256: z.string().describe('Of the file that was sent, in hexadecimal.'),
  reference: z.string().nullable(),
  rows: z.int(),
  answered: z.int().describe('Rows that have their answer or their error.'),
  counts: z.object({
    identified: z.int(),
    ambiguous: z.int(),
    unattributed: z.int(),
    none: z.int(),
    error: z.int(),
  }),
  notes,
  createdAt: instant,
  finishedAt: instant.nullable(),
});

export class BulkJob extends dto(job) {}
export class BulkJobList extends dto(listOf(job)) {}

const item = z.union([
  LookupAnswer.schema.extend({ row: rowNumber }),
  z.object({ row: rowNumber, error: z.string() }),
]);

export type BulkItem = z.infer<typeof item>;

export class BulkResult extends dto(
  job.extend({
    ...listOf(item).shape,
    items: z.array(item).describe('One for each data row, in order. Empty until it has ended.'),
  }),
) {}

export class BulkPaging extends dto(
  z.strictObject(pagingFields(/^[\da-f]{8}(?:-[\da-f]{4}){3}-[\da-f]{12}$/)),
) {}

export class RowPaging extends dto(
  z.strictObject({
    limit: readBy((field, text) => readWholeNumber(field, text, 1, LARGEST_PAGE))
      .optional()
      .describe(`Items on a page, up to ${LARGEST_PAGE}. Without it, all.`),
    cursor: pagingFields(/^row$/).cursor,
  }),
) {}

export class ResultFormat extends dto(
  z.strictObject({ format: z.enum(Object.keys(FORMATS) as Format[]).default('xlsx') }),
) {}

export const presentColumns = (places: RequestPlaces): BulkPreview['columns'] =>
  Object.entries(places).map(([name, place]) => ({ name: name as RequestColumn, number: place + 1 }));

export const presentBulk = ({ file, state, ...bulk }: BulkLookup): BulkJob => ({
  id: bulk.id,
  status: state === 'cancelled' ? 'failed' : state,
  cancelled: state === 'cancelled',
  error: bulk.error,
  fileName: file.name,
  sha256: file.sha256,
  reference: file.reading.reference ?? null,
  rows: file.rows,
  answered: bulk.answered,
  counts: { identified: 0, ambiguous: 0, unattributed: 0, none: 0, error: 0, ...bulk.counts },
  notes: file.notes,
  createdAt: iso(bulk.createdAt),
  finishedAt: isoOrNull(bulk.finishedAt),
});
