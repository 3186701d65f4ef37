// What the routes that import a list have in common.
import { applyDecorators, HttpCode, Post, type Type } from '@nestjs/common';
import { ApiOkResponse, ApiOperation } from '@nestjs/swagger';
import { z } from 'zod';
import { IMPORT_ACTIONS, type ImportOutcome, MOST_REPORTED } from '#libs/imports';
import { readDateOrder, readZone } from '#libs/requests';
import { AuditedChange, type AuditOptions } from '../audit/audited';
import { formFlag, spreadsheetFields, Upload } from './upload';
import { readBy } from './validation';

export const importFields = {
  ...spreadsheetFields,
  dryRun: formFlag.describe('Report what would happen, and change nothing.'),
  skipBadRows: formFlag.describe('Import the good rows. Otherwise one bad row refuses the file.'),
};

export const datedImportFields = {
  ...importFields,
  timeZone: readBy(readZone)
    .optional()
    .describe("Of dates that name none. By default the site's display zone."),
  dateOrder: readBy(readDateOrder).optional().describe('dmy, mdy or ymd, where the dates do not show it.'),
};

const counts = z.object({
  dryRun: z.boolean(),
  rows: z.int().describe('Below the header, blank ones apart.'),
  created: z.int().describe('Entries. Several rows may make one.'),
  updated: z.int(),
  unchanged: z.int(),
  badRows: z.int(),
  errors: z
    .array(
      z.object({
        row: z.int().describe('As a spreadsheet program numbers it.'),
        message: z.string().meta({ example: 'name must not be empty.' }),
      }),
    )
    .describe(`The first ${MOST_REPORTED}.`),
  notes: z.array(z.string()).describe('What was assumed or left out.'),
});
const action = z.enum(IMPORT_ACTIONS);

export const importReportOf = <Shape extends z.ZodRawShape>(
  entry: Shape,
): z.ZodObject<
  typeof counts.shape & { preview: z.ZodArray<z.ZodObject<Shape & { action: typeof action }>> }
> =>
  z.object({
    ...counts.shape,
    preview: z
      .array(z.object({ ...entry, action }))
      .describe(`The first ${MOST_REPORTED} entries, as they are after the import.`),
  });

/** `POST import`, with the file as `@UploadedFile()` and the other fields as `@Body()`. */
export const ImportRoute = (
  auditAction: string,
  {
    what,
    columns,
    report,
    only,
  }: { what: string; columns: string; report: Type } & Pick<AuditOptions<never>, 'only'>,
): MethodDecorator =>
  applyDecorators(
    Post('import'),
    HttpCode(200),
    Upload(),
    AuditedChange<ImportOutcome<unknown>>(auditAction, {
      only,
      details: ({ created, updated, badRows }) => ({ created, updated, badRows }),
    }),
    ApiOperation({
      summary: `Add and update ${what} from a CSV or Excel file`,
      description: `Its columns are ${columns}.`,
    }),
    ApiOkResponse({ type: report }),
  );
