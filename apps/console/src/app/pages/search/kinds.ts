import { api, body, type QueryOf } from '../../api/client';
import type { RequestOptions } from '../../api/load';
import type { Page } from '../../api/paged-list';
import {
  type Column,
  type Connection,
  CONNECTION_COLUMNS,
  SESSION_COLUMNS,
  type SubscriberSession,
} from '../../records/columns';

export type Row = Connection | SubscriberSession;
export type KindName = 'connections' | 'sessions';
type FilterName = keyof (QueryOf<'/api/v1/connections'> & QueryOf<'/api/v1/sessions'>);

export interface Filter {
  name: FilterName;
  label: string;
  example?: string;
  mono?: boolean;
  /** Shown before "More filters" is pressed. */
  first?: boolean;
}

export interface Kind {
  name: KindName;
  title: string;
  one: string;
  order: string;
  filters: Filter[];
  columns: Column<Row>[];
  fetch(
    query: Record<string, string | undefined> & { from: string; to: string },
    request: RequestOptions,
  ): Promise<Page<Row>>;
}

const address = (name: FilterName, label: string): Filter => ({
  name,
  label,
  example: 'Address or CIDR',
  mono: true,
  first: true,
});
const SUBSCRIBER: Filter = { name: 'username', label: 'Subscriber', example: 'The whole name', first: true };
const PREFIX: Filter = { name: 'usernamePrefix', label: 'Name begins with' };
const MAC: Filter = { name: 'macAddress', label: 'MAC address', mono: true };
const MOBILE: Filter[] = [
  { name: 'msisdn', label: 'Phone number (MSISDN)', mono: true },
  { name: 'imsi', label: 'IMSI', mono: true },
  { name: 'imei', label: 'IMEI', mono: true },
];
const DEVICE: Filter = { name: 'deviceId', label: 'Device' };
const REFERENCE: Filter = {
  name: 'reference',
  label: 'Case reference',
  example: 'For the audit trail',
  first: true,
};

export const USUAL_RANGE = 'now-1h';

export const KINDS: Record<KindName, Kind> = {
  connections: {
    name: 'connections',
    title: 'Connections',
    one: 'Connection',
    order: 'latest end first',
    filters: [
      SUBSCRIBER,
      address('publicIp', 'Public address'),
      { name: 'publicPort', label: 'Public port', mono: true, first: true },
      address('privateIp', 'Private address'),
      address('destinationIp', 'Destination address'),
      REFERENCE,
      PREFIX,
      MAC,
      { name: 'protocol', label: 'Protocol', example: 'Name or number' },
      { name: 'privatePort', label: 'Private port', mono: true },
      { name: 'destinationPort', label: 'Destination port', mono: true },
      DEVICE,
      { name: 'destination', label: 'Destination name' },
      { name: 'destinationCategory', label: 'Destination category' },
      ...MOBILE,
    ],
    columns: CONNECTION_COLUMNS,
    fetch: (query, request) => body(api.GET('/api/v1/connections', { ...request, params: { query } })),
  },
  sessions: {
    name: 'sessions',
    title: 'Sessions',
    one: 'Session',
    order: 'latest start first',
    filters: [
      ...[SUBSCRIBER, PREFIX, address('privateIp', 'Private address'), MAC, DEVICE, REFERENCE].map(
        (filter) => ({ ...filter, first: true }),
      ),
      ...MOBILE,
      { name: 'apn', label: 'APN' },
    ],
    columns: SESSION_COLUMNS,
    fetch: (query, request) => body(api.GET('/api/v1/sessions', { ...request, params: { query } })),
  },
};

export const kindNamed = (name: string | undefined): Kind =>
  name === 'sessions' ? KINDS.sessions : KINDS.connections;
