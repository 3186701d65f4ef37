import type { Schemas } from '../../api/client';
import { layoutLabel } from '../../kit/layout-notice';
import type { Permission } from '../../session/session';
import { AUDIT_FILTERS } from '../audit/audit-filters';
import { KINDS } from '../search/kinds';

export type ExportJob = Schemas['ExportJob'];

interface ExportKind {
  title: string;
  needs: Permission;
  filters: readonly { name: string; label: string; example?: string }[];
}

export const SUMMARIES: Record<string, string> = {
  bandwidth: 'Bandwidth',
  online: 'Subscribers online',
  'connection-rate': 'Connections a second',
  'top-subscribers': 'Top subscribers',
  'top-destinations': 'Top destinations',
  'top-ports': 'Top ports',
  protocols: 'Protocols',
  'weekly-pattern': 'Weekly pattern',
  'port-use': 'Port use',
};

/** A search's reference is the export's own, and is asked for once. */
const searchKind = (name: keyof typeof KINDS): ExportKind => ({
  title: KINDS[name].title,
  needs: 'search.run',
  filters: KINDS[name].filters.filter(({ name }) => name !== 'reference'),
});

/** The kinds that can be started from this page. Others start where their data is shown. */
export const EXPORT_KINDS: Partial<Record<ExportJob['kind'], ExportKind>> = {
  connections: searchKind('connections'),
  sessions: searchKind('sessions'),
  summary: {
    title: 'Summary',
    needs: 'dashboard.read',
    filters: [
      { name: 'summary', label: 'Summary' },
      { name: 'limit', label: 'Rows of a ranking', example: '10' },
    ],
  },
  audit: { title: 'Audit trail', needs: 'audit.read', filters: AUDIT_FILTERS },
};

export const titleOf = ({ kind, filter, layout, report }: ExportJob): string =>
  report ??
  (layout && layoutLabel(layout)) ??
  SUMMARIES[filter['summary'] ?? ''] ??
  EXPORT_KINDS[kind]?.title ??
  kind;

/** Its filters other than the time range, in words. */
export function filtersOf({
  kind,
  filter: { from: _from, to: _to, summary: _summary, timeZone: _timeZone, ...filter },
}: ExportJob): string {
  const labelOf = (name: string): string =>
    EXPORT_KINDS[kind]?.filters.find((known) => known.name === name)?.label ?? name;
  return Object.entries(filter)
    .map(([name, value]) => `${labelOf(name)}: ${value}`)
    .join(' · ');
}
