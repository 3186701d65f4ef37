import { type IQueryHandler, Query, QueryBus, QueryHandler } from '@nestjs/cqrs';
import type { SearchLimits } from '../search/searching';
import { Summarise, type SummaryName, type SummaryOf } from './summarise';
import type { SummaryFilter } from './summary-request';

export interface SummaryColumn {
  key: string;
  title: string;
  type: 'time' | 'text' | 'number';
}

type Cell = string | number | null;

/** Any summary in one shape. Times are epoch milliseconds. */
export interface SummaryTable {
  title: string;
  timeZone: string;
  /** The range as answered. */
  from: number;
  to: number;
  /** What a reader of the rows should know. */
  notes: string[];
  columns: SummaryColumn[];
  rows: Cell[][];
}

const COLUMNS = {
  time: ['Time', 'time'],
  weekday: ['Weekday (1 is Monday)', 'number'],
  hour: ['Hour', 'number'],
  username: ['Subscriber', 'text'],
  label: ['Name', 'text'],
  category: ['Category', 'text'],
  protocol: ['Protocol number', 'number'],
  port: ['Port', 'number'],
  publicIp: ['Public address', 'text'],
  uploadBytes: ['Upload, bytes', 'number'],
  downloadBytes: ['Download, bytes', 'number'],
  uploadBitsPerSecond: ['Upload, bit/s', 'number'],
  downloadBitsPerSecond: ['Download, bit/s', 'number'],
  online: ['Sessions online', 'number'],
  connections: ['Connections', 'number'],
  bytes: ['Bytes', 'number'],
  perSecond: ['Connections a second', 'number'],
  connectionsPerSecond: ['Connections a second', 'number'],
  share: ['Share', 'number'],
  averagePorts: ['Average ports in use', 'number'],
  peakPorts: ['Peak ports in use', 'number'],
  peakTime: ['Time of the peak', 'time'],
  peakShare: ['Peak share of ports', 'number'],
  previousConnections: ['Connections, period before', 'number'],
  previousBytes: ['Bytes, period before', 'number'],
  previousPeakPorts: ['Peak ports in use, period before', 'number'],
} as const;

type Key = keyof typeof COLUMNS;
type Row = Partial<Record<Key, Cell>>;

const SPEEDS = ['uploadBitsPerSecond', 'downloadBitsPerSecond'] as const;
const RANKED = ['connections', 'bytes', 'share', 'previousConnections', 'previousBytes'] as const;

const LAYOUTS: Record<SummaryName, [title: string, ...keys: Key[]]> = {
  bandwidth: ['Bandwidth', 'time', 'uploadBytes', 'downloadBytes', ...SPEEDS],
  online: ['Subscribers online', 'time', 'online'],
  'connection-rate': ['Connections a second', 'time', 'connections', 'bytes', 'perSecond'],
  'top-subscribers': [
    'Top subscribers',
    'username',
    'uploadBytes',
    'downloadBytes',
    'bytes',
    'share',
    'previousBytes',
  ],
  'top-destinations': ['Top destinations', 'label', 'category', ...RANKED],
  'top-ports': ['Top ports', 'label', 'protocol', 'port', ...RANKED],
  protocols: ['Protocols', 'label', 'protocol', ...RANKED],
  'weekly-pattern': ['Weekly pattern', 'weekday', 'hour', ...SPEEDS, 'online', 'connectionsPerSecond'],
  'port-use': [
    'Port use',
    'publicIp',
    'connections',
    'averagePorts',
    'peakPorts',
    'peakTime',
    'peakShare',
    'previousPeakPorts',
  ],
};

/** They depend on nothing but the name and whether there is a comparison. */
export function summaryColumns(name: SummaryName, compare = false): SummaryColumn[] {
  const [, ...keys] = LAYOUTS[name];
  const column = (key: Key): SummaryColumn => ({ key, title: COLUMNS[key][0], type: COLUMNS[key][1] });
  const own = keys.filter((key) => !key.startsWith('previous')).map(column);
  if (!compare) return own;
  if (own.length < keys.length) return keys.map(column);
  const again = own.filter(({ key }) => key !== 'weekday' && key !== 'hour');
  return [
    ...own,
    ...again.map(({ key, title, type }) => ({
      key: `previous.${key}`,
      title: `${title}, period before`,
      type,
    })),
  ];
}

const rowsOf = (part: { points?: Row[]; cells?: Row[]; items?: Row[]; from: string } | null): Row[] =>
  part?.points ?? part?.cells ?? part?.items ?? [];

function tabulate(name: SummaryName, summary: SummaryOf<SummaryName>): SummaryTable {
  const columns = summaryColumns(name, summary.previous !== null);
  const earlier = rowsOf(summary.previous);
  const rows = rowsOf(summary).map((row, index) => {
    const before =
      'hour' in row
        ? earlier.find(({ weekday, hour }) => weekday === row.weekday && hour === row.hour)
        : earlier[index];
    return columns.map(({ key, type }) => {
      const value = (key.includes('.') ? before : row)?.[key.replace('previous.', '') as Key] ?? null;
      return type === 'time' && typeof value === 'string' ? Date.parse(value) : value;
    });
  });
  const notes = [
    'approximate' in summary &&
      summary.approximate &&
      'Minor entries were merged, so the figures may be low.',
    'leftOut' in summary &&
      summary.leftOut > 0 &&
      `${summary.leftOut} connections could not be examined and are left out.`,
  ].filter((note) => note !== false);
  const [from, to] = [Date.parse(summary.from), Date.parse(summary.to)];
  return { title: LAYOUTS[name][0], timeZone: summary.timeZone, from, to, notes, columns, rows };
}

export class TabulateSummary extends Query<SummaryTable> {
  constructor(
    readonly name: SummaryName,
    readonly filter: SummaryFilter,
    readonly limits: SearchLimits = {},
  ) {
    super();
  }
}

@QueryHandler(TabulateSummary)
export class TabulateSummaryHandler implements IQueryHandler<TabulateSummary> {
  constructor(private readonly queries: QueryBus) {}

  async execute({ name, filter, limits }: TabulateSummary): Promise<SummaryTable> {
    return tabulate(name, await this.queries.execute(new Summarise(name, filter, limits)));
  }
}
