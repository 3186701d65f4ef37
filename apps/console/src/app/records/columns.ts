import type { Schemas } from '../api/client';
import { formatBytes, formatDuration, formatEndpoint, formatProtocol } from '../kit/formats';
import { millisOf, SECOND } from '../time/clock';

export type Connection = Schemas['ConnectionList']['items'][number];
export type SubscriberSession = Schemas['SessionList']['items'][number];

export type Cell =
  | { as: 'text' | 'mono' | 'online'; text: string | null }
  /** `since` is an earlier time of the same row: in a table, their common date is not repeated. */
  | { as: 'time'; at: string | null; absent: string; since?: string | null }
  | { as: 'subscriber'; name: string | null; at: string | null };

export interface Column<Row> {
  key: string;
  label: string;
  cell(row: Row): Cell;
  /** The API's fields behind it, which are the columns of an export. */
  fields: string[];
  /** Shown until the user chooses otherwise. */
  usual?: boolean;
  number?: boolean;
  /** The filters that find others like this row. */
  alike?(row: Row): Record<string, string | number | null>;
}

type Definition<Row> = Omit<Column<Row>, 'key' | 'fields'> & { fields?: (keyof Row & string)[] };

const columns = <Row>(definitions: Record<string, Definition<Row>>): Column<Row>[] =>
  Object.entries(definitions).map(([key, definition]) => ({ key, fields: [key], ...definition }));

const text = (value: string | null): Cell => ({ as: 'text', text: value });
const mono = (value: string | null): Cell => ({ as: 'mono', text: value });
const endpoint = (ip: string | null, port: number | null): Cell => mono(ip && formatEndpoint(ip, port));
const bytes = (count: number | null): Cell => text(count === null ? null : formatBytes(count));
const lasted = (from: string | null, to: string | null): Cell =>
  text(from && to && formatDuration((millisOf(to) - millisOf(from)) / SECOND));

const TIME_SOURCES: Record<string, string> = {
  device: 'The device’s clock',
  arrival: 'Arrival of the line',
  doubtful: 'Doubtful',
};

const MOBILE: Record<string, Definition<Pick<Connection, 'msisdn' | 'imsi' | 'imei' | 'apn'>>> = {
  msisdn: { label: 'MSISDN', cell: (row) => mono(row.msisdn), alike: ({ msisdn }) => ({ msisdn }) },
  imsi: { label: 'IMSI', cell: (row) => mono(row.imsi), alike: ({ imsi }) => ({ imsi }) },
  imei: { label: 'IMEI', cell: (row) => mono(row.imei), alike: ({ imei }) => ({ imei }) },
  apn: { label: 'APN', cell: (row) => text(row.apn) },
};

export const CONNECTION_COLUMNS = columns<Connection>({
  started: {
    label: 'Started',
    usual: true,
    cell: (row) => ({ as: 'time', at: row.started, absent: 'Not logged' }),
  },
  ended: {
    label: 'Ended',
    usual: true,
    cell: (row) => ({ as: 'time', at: row.ended, absent: 'Not logged', since: row.started }),
  },
  duration: {
    label: 'Duration',
    number: true,
    fields: ['started', 'ended'],
    cell: (row) => lasted(row.started, row.ended),
  },
  username: {
    label: 'Subscriber',
    usual: true,
    cell: (row) => ({ as: 'subscriber', name: row.username, at: row.started ?? row.ended }),
    alike: ({ username }) => ({ username }),
  },
  protocol: { label: 'Protocol', usual: true, cell: (row) => text(formatProtocol(row.protocol)) },
  private: {
    label: 'Private',
    usual: true,
    fields: ['privateIp', 'privatePort'],
    cell: (row) => endpoint(row.privateIp, row.privatePort),
    alike: ({ privateIp }) => ({ privateIp }),
  },
  public: {
    label: 'Public',
    usual: true,
    fields: ['publicIp', 'publicPort'],
    cell: (row) => endpoint(row.publicIp, row.publicPort),
    alike: ({ publicIp, publicPort }) => ({ publicIp, publicPort }),
  },
  destination: {
    label: 'Destination',
    usual: true,
    fields: ['destinationIp', 'destinationPort'],
    cell: (row) => endpoint(row.destinationIp, row.destinationPort),
    alike: ({ destinationIp }) => ({ destinationIp }),
  },
  destinationName: {
    label: 'Known as',
    usual: true,
    cell: (row) => text(row.destinationName),
    alike: (row) => ({ destination: row.destinationName }),
  },
  destinationCategory: {
    label: 'Category',
    cell: (row) => text(row.destinationCategory),
    alike: ({ destinationCategory }) => ({ destinationCategory }),
  },
  bytes: { label: 'Traffic', usual: true, number: true, cell: (row) => bytes(row.bytes) },
  macAddress: {
    label: 'MAC address',
    cell: (row) => mono(row.macAddress),
    alike: ({ macAddress }) => ({ macAddress }),
  },
  sessionId: { label: 'Session', cell: (row) => mono(row.sessionId) },
  device: { label: 'Device', cell: (row) => text(row.device), alike: ({ deviceId }) => ({ deviceId }) },
  kind: { label: 'Logged as', cell: (row) => text(row.kind) },
  connectionId: { label: 'Connection id', cell: (row) => mono(row.connectionId) },
  timeSource: { label: 'Times from', cell: (row) => text(TIME_SOURCES[row.timeSource] ?? row.timeSource) },
  ...MOBILE,
});

export const SESSION_COLUMNS = columns<SubscriberSession>({
  started: { label: 'Started', usual: true, cell: (row) => ({ as: 'time', at: row.started, absent: '' }) },
  ended: {
    label: 'Ended',
    usual: true,
    cell: (row) =>
      row.online
        ? { as: 'online', text: 'Online' }
        : { as: 'time', at: row.ended, absent: row.static ? 'No end' : 'Not logged', since: row.started },
  },
  duration: {
    label: 'Duration',
    usual: true,
    number: true,
    fields: ['lastSeen'],
    cell: (row) => lasted(row.started, row.ended ?? row.lastSeen),
  },
  username: {
    label: 'Subscriber',
    usual: true,
    cell: (row) => ({ as: 'subscriber', name: row.username, at: row.ended }),
    alike: ({ username }) => ({ username }),
  },
  privateIp: {
    label: 'Address',
    usual: true,
    cell: (row) => mono(row.privateIp),
    alike: ({ privateIp }) => ({ privateIp }),
  },
  macAddress: {
    label: 'MAC address',
    usual: true,
    cell: (row) => mono(row.macAddress),
    alike: ({ macAddress }) => ({ macAddress }),
  },
  nas: { label: 'NAS', usual: true, cell: (row) => text(row.nas) },
  downloadBytes: { label: 'Download', usual: true, number: true, cell: (row) => bytes(row.downloadBytes) },
  uploadBytes: { label: 'Upload', usual: true, number: true, cell: (row) => bytes(row.uploadBytes) },
  sessionId: { label: 'Session', cell: (row) => mono(row.sessionId) },
  lastSeen: { label: 'Last record', cell: (row) => ({ as: 'time', at: row.lastSeen, absent: '' }) },
  terminateCause: { label: 'Cause of end', cell: (row) => text(row.terminateCause) },
  addresses: {
    label: 'All addresses',
    cell: (row) => mono(row.addresses.map(({ address }) => address).join(', ') || null),
  },
  nasPortId: { label: 'NAS port', cell: (row) => mono(row.nasPortId) },
  circuitId: { label: 'Circuit', cell: (row) => mono(row.circuitId) },
  callingStationId: { label: 'Calling station', cell: (row) => mono(row.callingStationId) },
  ...MOBILE,
});
