import type { ScheduleFields } from '#libs/database';
import { HOUR, iso, type Period } from '#libs/domain';
import type { Format } from '#libs/table-files';
import type { NewExport } from '../exports/exports.dto';

/** A session's use up to midnight is known only from its next accounting record. */
export const WAIT_FOR_RECORDS = HOUR;

/** The export that is a schedule's report for one period. */
export const orderFor = (
  { format, filter, timeZone }: ScheduleFields,
  { from, to }: Period,
): NewExport & { filter: Record<string, string> } => ({
  kind: 'summary',
  format: format as Format,
  filter: { ...filter, from: iso(from), to: iso(to), timeZone },
  columns: [],
  timeZone,
});
