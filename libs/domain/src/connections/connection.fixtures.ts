import fc from 'fast-check';
import { t } from '../time/time.fixtures';
import { Flag } from './connection-record';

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

export const reversed = (record) => ({
  ...record,
  privateIp: record.destinationIp,
  privatePort: record.destinationPort,
  destinationIp: record.privateIp,
  destinationPort: record.privatePort,
});
export const PAIRED = { ...ICMP, flags: Flag.PairedByOrder };

const life = fc.record({
  style: fc.constantFrom('tcp', 'icmp', 'translation'),
  gap: fc.integer({ min: 5, max: 40 }),
  length: fc.oneof(fc.nat(3), fc.nat(200_000)),
  rounding: fc.nat(1),
  // Few values, so that ids wrap and flows live again.
  id: fc.constantFrom('0', '4294967295'),
  privateIp: fc.constantFrom('100.64.0.7', '100.64.0.8'),
  publicPort: fc.constantFrom(2000, 2001),
  turned: fc.boolean(),
  lost: fc.constantFrom(null, null, 'open', 'close'),
});

function logsOf(lives) {
  let now = 0;
  return lives.map(({ style, gap, length, rounding, id, privateIp, publicPort, turned, lost }) => {
    // An id does not come round to the same endpoints within the drift that a long duration is allowed.
    const start = now + gap + (style === 'tcp' ? 25 : 0);
    const end = (now = start + length);
    const implied = Math.min(start + rounding, end);
    const flow = { id, privateIp, publicPort, ...{ tcp: {}, icmp: ICMP, translation: TRANSLATION }[style] };
    const [close, whole] = {
      tcp: [(turned ? reversed : (same) => same)(teardown(implied, end, flow)), row(start, end, flow)],
      icmp: [row(null, end, flow), row(start, end, { ...flow, ...PAIRED })],
      translation: [row(implied, end, flow), row(implied, end, flow)],
    }[style];
    const open = built(start, flow);
    return {
      open,
      close,
      whole,
      kept: lost === 'open' ? [close] : lost === 'close' ? [open] : [open, close],
    };
  });
}
/** Lives of a few flows, each with its open, its close, the row they make, and what is kept if one is lost. */
export const logs = fc.array(life, { minLength: 1, maxLength: 8 }).map(logsOf);
