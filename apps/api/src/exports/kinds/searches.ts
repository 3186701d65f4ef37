import { destinationsOf, SearchConnections, SearchSessions } from '#libs/answers';
import { loadLabeller, type Position } from '#libs/database';
import type { TimeRange } from '#libs/domain';
import { presentConnection } from '../../search/connections.dto';
import { connectionFilter, sessionFilter } from '../../search/filters.dto';
import { presentSession } from '../../search/sessions.dto';
import { PAGE_ROWS, PAGE_SECONDS } from '../limits';
import { columnsOf } from './columns';
import { listed } from './export-kind';

const LIMITS = { seconds: PAGE_SECONDS };

const MOBILE_HEADINGS = { msisdn: 'MSISDN', imsi: 'IMSI', imei: 'IMEI', apn: 'APN' };

const timeLeft = ({ from, to }: TimeRange, { at }: Position): number => Math.min(at, to) - from;

export const connections = listed({
  title: 'Connections',
  permissions: () => ['search.run'],
  filter: connectionFilter,
  check: async (manager, filter) => destinationsOf(filter, await loadLabeller(manager)),
  page: (queries, filter, after) => queries.execute(new SearchConnections(filter, after, PAGE_ROWS, LIMITS)),
  present: presentConnection,
  left: timeLeft,
  columns: columnsOf<ReturnType<typeof presentConnection>>({
    username: 'Username',
    started: { time: 'Started' },
    ended: { time: 'Ended' },
    protocol: 'Protocol',
    privateIp: 'Private IP',
    privatePort: 'Private port',
    publicIp: 'Public IP',
    publicPort: 'Public port',
    destinationIp: 'Destination IP',
    destinationPort: 'Destination port',
    bytes: 'Bytes',
    destinationName: 'Destination name',
    destinationCategory: 'Destination category',
    macAddress: 'MAC address',
    sessionId: 'Session ID',
    device: 'Device',
    deviceId: 'Device ID',
    kind: 'Kind',
    connectionId: 'Connection ID',
    timeSource: 'Time source',
    ...MOBILE_HEADINGS,
  }),
});

export const sessions = listed({
  title: 'Sessions',
  permissions: () => ['search.run'],
  filter: sessionFilter,
  page: (queries, filter, after) => queries.execute(new SearchSessions(filter, after, PAGE_ROWS, LIMITS)),
  present: presentSession,
  left: timeLeft,
  columns: columnsOf<ReturnType<typeof presentSession>>({
    username: 'Username',
    sessionId: 'Session ID',
    macAddress: 'MAC address',
    privateIp: 'Private IP',
    started: { time: 'Started' },
    ended: { time: 'Ended' },
    uploadBytes: 'Upload bytes',
    downloadBytes: 'Download bytes',
    lastSeen: { time: 'Last seen' },
    online: 'Online',
    terminateCause: 'Terminate cause',
    nas: 'NAS',
    deviceId: 'Device ID',
    nasPortId: 'NAS port ID',
    circuitId: 'Circuit ID',
    callingStationId: 'Calling station ID',
    ...MOBILE_HEADINGS,
    addresses: 'Addresses',
    static: 'Static assignment',
  }),
});
