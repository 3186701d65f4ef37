import { t } from '../time/time.fixtures';

export const PRIVATE = '100.64.0.7';
export const PUBLIC = '203.0.113.7';

const FLOW = {
  deviceId: 1,
  kind: 'connection',
  protocol: 6,
  id: '500',
  privateIp: PRIVATE,
  privatePort: 40000,
  publicIp: PUBLIC,
  publicPort: 2000,
  destinationIp: '192.0.2.80',
  destinationPort: 443,
  bytes: null,
  flags: 0,
};

export const ICMP = { protocol: 1, id: null, destinationPort: null };
export const TRANSLATION = { kind: 'translation', id: null, destinationIp: null, destinationPort: null };

/** Times are seconds from T0, or null. */
export const row = (started, ended, fields = {}) => ({
  ...FLOW,
  started: started === null ? null : t(started),
  ended: ended === null ? null : t(ended),
  ...fields,
});

export const built = (started, fields = {}) => row(started, null, fields);

export const teardown = (started, ended, fields = {}) =>
  row(started, ended, { ...fields, publicIp: null, publicPort: null });

export const blockEvent = (action, at, privateIp = PRIVATE, fields = {}) => ({
  deviceId: 1,
  action,
  at: t(at),
  timeSource: 'device',
  protocol: null,
  privateIp,
  publicIp: PUBLIC,
  firstPort: 1536,
  lastPort: 2047,
  ...fields,
});
