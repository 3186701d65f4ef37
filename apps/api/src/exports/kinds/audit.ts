import { auditFilter, presentEntry } from '../../audit/audit.dto';
import { SearchAudit } from '../../audit/search-audit';
import { PAGE_ROWS, PAGE_SECONDS } from '../limits';
import { columnsOf } from './columns';
import { listed } from './export-kind';

export const audit = listed({
  title: 'Audit trail',
  permissions: () => ['audit.read'],
  filter: auditFilter,
  page: (queries, filter, after) =>
    queries.execute(new SearchAudit(filter, after, PAGE_ROWS, { seconds: PAGE_SECONDS })),
  present: presentEntry,
  left: (_, { tie }) => Number(tie),
  columns: columnsOf<ReturnType<typeof presentEntry>>({
    id: 'Entry',
    at: { time: 'Time' },
    username: 'Username',
    userId: 'User ID',
    apiKey: 'API key',
    address: 'Address',
    action: 'Action',
    outcome: 'Outcome',
    target: 'Target',
    reference: 'Reference',
    parameters: 'Parameters',
    resultCount: 'Results',
    previousHash: 'Previous hash',
    hash: 'Hash',
  }),
});
