import { z } from 'zod';
import type { ExportRecord } from '#libs/database';
import { iso, isoOrNull, readText, readTimeZone } from '#libs/domain';
import { type Format, FORMATS } from '#libs/table-files';
import { dto } from '../http/dto';
import { listOf, pagingFields } from '../http/paging';
import { instant, readBy } from '../http/validation';
import { KIND_NAMES, type KindName } from './kinds/kinds';
import { factsOf, layoutFacts } from './layouts/layouts.dto';
import { MOST_COLUMNS } from './limits';

const kind = z.enum(KIND_NAMES);
export const exportFormat = z.enum(Object.keys(FORMATS) as Format[]);
/** Its values are kept as a query string would have them. */
export const exportFilter = z.record(
  z.string(),
  z.union([z.string(), z.number(), z.boolean()]).transform(String),
);

export class NewExport extends dto(
  z.strictObject({
    kind,
    format: exportFormat,
    filter: exportFilter.prefault({}).meta({
      description:
        "The parameters of that kind's own route, without paging. For a summary, also `summary`: its name.",
      example: { from: '2026-03-04T00:00:00Z', to: '2026-03-05T00:00:00Z', username: 'amber' },
    }),
    columns: z
      .array(z.string())
      .max(MOST_COLUMNS)
      .default([])
      .meta({ description: 'In the order wanted; all by default. See /exports/kinds.', example: [] }),
    layoutId: z.int().optional().describe('In place of columns: see /export-layouts.'),
    timeZone: readBy(readTimeZone)
      .optional()
      .meta({ description: "Of the file's times. By default the display zone.", example: 'Asia/Karachi' }),
    reference: readBy((field, text) => readText(field, text, 200))
      .optional()
      .meta({ description: 'The case reference, for the audit trail.', example: 'CASE-2026-114' }),
  }),
) {}

export class ExportFilters extends dto(
  z.strictObject({
    owner: z.enum(['me', 'anyone']).default('me').describe('`anyone` needs exports.manage.'),
    ...pagingFields(/^[\da-f]{8}(?:-[\da-f]{4}){3}-[\da-f]{12}$/),
  }),
) {}

const job = z.object({
  id: z.string().meta({ format: 'uuid' }),
  status: z.enum(['queued', 'running', 'done', 'failed']),
  cancelled: z.boolean().describe('A cancelled export has the status `failed`.'),
  expired: z.boolean().describe('It was done, and its file is gone.'),
  error: z.string().nullable().describe('Why it failed.'),
  rows: z.int().describe('Written so far.'),
  progress: z.number().describe('From 0 to 1; an estimate.'),
  kind,
  format: exportFormat,
  filter: z.record(z.string(), z.string()),
  columns: z.array(z.string()).describe('Empty for all.'),
  layout: layoutFacts.nullable().describe('As it was when the export was asked for.'),
  report: z.string().nullable().describe('The name of the schedule that it is a report of.'),
  timeZone: z.string(),
  reference: z.string().nullable(),
  username: z.string().describe('Who asked for it.'),
  fileName: z.string(),
  bytes: z.int().nullable(),
  sha256: z.string().nullable().describe('Of the file, in hexadecimal.'),
  createdAt: instant,
  startedAt: instant.nullable(),
  finishedAt: instant.nullable(),
  expiresAt: instant.nullable(),
});

export class ExportJob extends dto(job) {}
export class ExportList extends dto(listOf(job)) {}

export class ExportKindList extends dto(
  listOf(
    z.object({
      kind,
      title: z.string(),
      columns: z
        .array(z.object({ name: z.string(), title: z.string(), isTime: z.boolean() }))
        .describe('Empty where they depend on the filter.'),
    }),
  ),
) {}

export const hasExpired = ({ expiresAt }: ExportRecord): boolean =>
  expiresAt !== null && expiresAt <= Date.now();

/** A CSV file has no other place to say that its layout is unconfirmed. */
export const fileNameOf = ({ kind, createdAt, id, format, layout }: ExportRecord): string =>
  `${kind}-${iso(createdAt).slice(0, 10)}-${id.slice(0, 8)}${layout?.unconfirmed ? '-unconfirmed-layout' : ''}.${format}`;

export const presentExport = (record: ExportRecord): ExportJob => ({
  id: record.id,
  status: record.state === 'cancelled' ? 'failed' : record.state,
  cancelled: record.state === 'cancelled',
  expired: hasExpired(record),
  error: record.error,
  rows: record.rows,
  progress: record.progress,
  kind: record.kind as KindName,
  format: record.format as Format,
  filter: record.filter,
  columns: record.columns,
  layout: record.layout && factsOf(record.layout),
  report: record.report,
  timeZone: record.timeZone,
  reference: record.reference,
  username: record.username,
  fileName: fileNameOf(record),
  bytes: record.bytes,
  sha256: record.sha256,
  createdAt: iso(record.createdAt),
  startedAt: isoOrNull(record.startedAt),
  finishedAt: isoOrNull(record.finishedAt),
  expiresAt: isoOrNull(record.expiresAt),
});
