import { SECOND } from '#libs/domain';
import { afterMarker, block, type Body, flow } from '../events';
import {
  ADDRESS,
  bytesIfAny,
  layout,
  matchAt,
  PORT_RANGE,
  secondsIfAny,
  TAG_END,
  unknownLayout,
  unreadable,
} from '../fields';
import type { BlockEvent, FlowEvent, Reading, VendorFormat } from '../nat-format';
import { pairReader } from '../pairs';

// `_LS` marks a logical system, and `_USF` an MX with SPC3.
const MARKER = new RegExp(
  '\\b(?:RT_FLOW_SESSION_(CREATE|CLOSE)|RT_SRC_NAT_PBA_(ALLOC|INTERIM|RELEASE)|' +
    `(?:RT_[A-Z]{2,8}_[A-Z]|APPTRACK_)(?=\\w*(?:${TAG_END}| +\\[| - [^-])))\\w*`,
);
const STRUCTURED = /:? *\[/y;

const TUPLE = `${ADDRESS}/(\\d+)->${ADDRESS}/(\\d+)(?: 0x[\\da-f]+)?`;
// Two names on old releases; later a type, of one word or two, and a name for each direction.
const RULES = '(?:(?:\\w+ rule|N/A) \\S+ (?:\\w+ rule|N/A) \\S+|\\S+ \\S+)';
const SESSION = `${TUPLE} \\S+ ${TUPLE} ${RULES} (\\d{1,3})(?: \\S+){3,6}? (\\d{1,20})`;
const CREATED = layout(`.{0,200}?session created ${SESSION}(?!\\S)`);
const CLOSED = layout(
  `.{0,200}?session closed[^:]{0,80}: ${SESSION} \\d+\\((\\d+)\\) \\d+\\((\\d+)\\) (\\d+)`,
);
const BLOCK = layout(
  `.{0,200}?Subscriber ${ADDRESS}(?:/\\d+)? .{0,100}?port block \\[${PORT_RANGE}\\] from ${ADDRESS} (?:.{0,200}?epoch 0x(\\w+))?`,
);

const sessionPairs = pairReader(
  'source-address',
  'source-port',
  'nat-source-address',
  'nat-source-port',
  'destination-address',
  'destination-port',
  'nat-destination-address',
  'protocol-id',
  'session-id',
  'session-id-32',
  'elapsed-time',
  'bytes-from-client',
  'bytes-from-server',
);
const blockPairs = pairReader(
  'internal-ip',
  'reflexive-ip',
  'block-port-low',
  'block-port-high',
  'epoch-time-64',
);

/** Under NAT64 the subscriber wrote to an IPv6 stand-in, and a request names the real host. */
const remoteHost = (asked: string | undefined, translated: string | undefined): string | undefined =>
  asked?.includes(':') ? (translated ?? asked) : asked;

function structuredSession(kind: FlowEvent['kind'], { line, at }: Body): FlowEvent[] {
  const pairs = sessionPairs(line, at);
  return flow(kind, {
    protocol: pairs['protocol-id'],
    id: pairs['session-id'] ?? pairs['session-id-32'],
    privateIp: pairs['source-address'],
    privatePort: pairs['source-port'],
    publicIp: pairs['nat-source-address'],
    publicPort: pairs['nat-source-port'],
    destinationIp: remoteHost(pairs['destination-address'], pairs['nat-destination-address']),
    destinationPort: pairs['destination-port'],
    durationSeconds: secondsIfAny(pairs['elapsed-time']),
    bytes: bytesIfAny(pairs['bytes-from-client'], pairs['bytes-from-server']),
  });
}

function plainSession(kind: FlowEvent['kind'], { line, at }: Body): FlowEvent[] {
  const [
    ,
    privateIp,
    privatePort,
    asked,
    destinationPort,
    publicIp,
    publicPort,
    translated,
    ,
    protocol,
    id,
    up,
    down,
    seconds,
  ] = matchAt(kind === 'open' ? CREATED : CLOSED, line, at) ?? unknownLayout();
  return flow(kind, {
    protocol,
    id,
    privateIp,
    privatePort,
    publicIp,
    publicPort,
    destinationIp: remoteHost(asked, translated),
    destinationPort,
    durationSeconds: secondsIfAny(seconds),
    bytes: bytesIfAny(up, down),
  });
}

function blockFields({ line, at }: Body, structured: boolean): (string | undefined)[] {
  if (!structured) return (matchAt(BLOCK, line, at) ?? unknownLayout()).slice(1);
  const pairs = blockPairs(line, at);
  return [
    pairs['internal-ip']?.split('/')[0],
    pairs['block-port-low'],
    pairs['block-port-high'],
    pairs['reflexive-ip'],
    pairs['epoch-time-64'],
  ];
}

function hexEpoch(hex: string): number {
  const seconds = /^(?:0x)?[\da-f]{1,16}$/i.test(hex) ? parseInt(hex, 16) : NaN;
  return seconds < 2 ** 36 ? seconds * SECOND : unreadable('the time is not valid');
}

function portBlock(kind: BlockEvent['kind'], fields: (string | undefined)[], reading: Reading): BlockEvent[] {
  const [privateIp, publicPort, publicPortEnd, publicIp, hex] = fields;
  const time = hex === undefined ? undefined : hexEpoch(hex);
  // The epoch is the event's own time, except in an interim line, where it is the allocation's.
  const allocatedAt = kind === 'block-active' ? time : undefined;
  if (kind !== 'block-active') reading.time = time;
  return block(kind, { protocol: undefined, privateIp, publicIp, publicPort, publicPortEnd, allocatedAt });
}

export const juniperSrx: VendorFormat = {
  name: 'juniper-srx',
  title: 'Juniper SRX, and MX with SPC3',
  evidence: 'capture',
  logsCloses: true,
  sharesPorts: true,
  setup: `set security log mode stream
set security log format sd-syslog
set security log source-address <own address>
set security log stream hummingbird host {address} port {port}
set security policies from-zone trust to-zone untrust policy <policy> then log session-init session-close
set security nat source pool <pool> port block-allocation interim-logging-interval 1800`,
  read: afterMarker(MARKER, (body, reading) => {
    const [, session, allocation] = body.marker;
    const structured = matchAt(STRUCTURED, body.line, body.at) !== null;
    if (session) {
      reading.events = (structured ? structuredSession : plainSession)(
        session === 'CREATE' ? 'open' : 'close',
        body,
      );
    } else if (allocation) {
      const kind =
        allocation === 'ALLOC' ? 'block-open' : allocation === 'INTERIM' ? 'block-active' : 'block-close';
      reading.events = portBlock(kind, blockFields(body, structured), reading);
    }
  }),
};
