import { z } from 'zod';
import {
  checkSummary,
  SUMMARY_NAMES,
  summaryColumns,
  summaryPermissions,
  TabulateSummary,
} from '#libs/answers';
import { iso } from '#libs/domain';
import type { Note } from '#libs/table-files';
import { summaryFilter } from '../../summaries/summary-filter.dto';
import { PAGE_SECONDS } from '../limits';
import { type ExportKind, readFilter } from './export-kind';

const namedFilter = summaryFilter.extend({ summary: z.enum(SUMMARY_NAMES) });

export const summary: ExportKind = {
  title: 'Summary',
  permissions: summaryPermissions,
  columns: [],
  prepare(given, timeZone) {
    const { summary: name, ...filter } = readFilter(namedFilter, { timeZone, ...given });
    return {
      columns: summaryColumns(name, filter.compare).map(({ key, title, type }) => ({
        name: key,
        title,
        isTime: type === 'time',
      })),
      check: () => checkSummary(name, filter),
      async read(queries) {
        const table = await queries.execute(new TabulateSummary(name, filter, { seconds: PAGE_SECONDS }));
        const items = table.rows.map((row) =>
          Object.fromEntries(table.columns.map(({ key }, index) => [key, row[index]])),
        );
        const notes = table.notes.map((note): Note => ['Note', note]);
        return {
          title: table.title,
          notes: [['Range answered', `${iso(table.from)} to ${iso(table.to)}`], ...notes],
          batches: [{ items, progress: 1 }],
        };
      },
    };
  },
};
