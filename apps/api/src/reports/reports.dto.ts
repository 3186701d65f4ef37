import { z } from 'zod';
import type { ReportSchedule } from '#libs/database';
import { iso, readName, readTimeZone, REPORT_INTERVALS } from '#libs/domain';
import type { Format } from '#libs/table-files';
import { exportFilter, exportFormat } from '../exports/exports.dto';
import { dto } from '../http/dto';
import { listOf } from '../http/paging';
import { instant, readBy } from '../http/validation';
import { WAIT_FOR_RECORDS } from './report-order';

const every = z.enum(REPORT_INTERVALS).describe('A week begins on Monday.');

const fields = {
  name: readBy(readName).meta({ example: 'Heaviest users' }),
  every,
  timeZone: readBy(readTimeZone).meta({
    description: 'Where periods are cut. By default the display zone.',
    example: 'Asia/Karachi',
  }),
  format: exportFormat,
  filter: exportFilter.meta({
    description: "As for a summary's export, without from, to and timeZone.",
    example: { summary: 'top-subscribers', limit: 100 },
  }),
  paused: z.boolean().describe('Periods that end meanwhile get no report.'),
};

export class NewSchedule extends dto(
  z.strictObject({
    ...fields,
    timeZone: fields.timeZone.optional(),
    format: exportFormat.prefault('xlsx'),
    paused: fields.paused.prefault(false),
  }),
) {}
export class ScheduleChanges extends dto(z.strictObject(fields).partial()) {}

const schedule = z.object({
  id: z.int(),
  name: z.string(),
  every,
  timeZone: z.string(),
  format: exportFormat,
  filter: z.record(z.string(), z.string()),
  paused: z.boolean(),
  next: z
    .object({ from: instant, to: instant, dueAt: instant })
    .nullable()
    .describe('The next report: its period, and when it is made. Null while paused.'),
  skipped: z.string().nullable().describe('The latest period that was passed over, and why.'),
});

export class ScheduleItem extends dto(schedule) {}
export class ScheduleList extends dto(listOf(schedule)) {}

export const presentSchedule = ({
  userId: _,
  next: { from, to },
  ...stored
}: ReportSchedule): ScheduleItem => ({
  ...stored,
  format: stored.format as Format,
  next: stored.paused ? null : { from: iso(from), to: iso(to), dueAt: iso(to + WAIT_FOR_RECORDS) },
});
