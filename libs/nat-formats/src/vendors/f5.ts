import { SECOND } from '#libs/domain';
import { afterMarker, block, type Body, flow } from '../events';
import { ADDRESS, epoch, layout, matchAt, PORT_RANGE, secondsIfAny, unknownLayout } from '../fields';
import type { NatEvent, Reading, VendorFormat } from '../nat-format';
import { pairReader } from '../pairs';

// Only F5's own event names: `LSN_EAST` is a host or a pool.
const MARKER =
  /\b(?:(ip_protocol|lsn_event)=|LSN_((?:INBOUND_)?(?:ADD|DELETE)|UPDATE|ERR(?:OR)?|(?:PB|QUOTA)_[A-Z_]{3,30})\b)/;
const KINDS = new Map<string | undefined, NatEvent['kind']>([
  ['ADD', 'open'],
  ['INBOUND_ADD', 'open'],
  ['DELETE', 'close'],
  ['INBOUND_DELETE', 'close'],
  ['PB_ALLOCATED', 'block-open'],
  ['PB_RELEASED', 'block-close'],
]);

// `%0` is the route domain. A port follows an IPv6 address after a dot.
const HOST = `${ADDRESS}(?:%\\d{1,5})?`;
const END = '(?![\\w.:%])';
const HOST_PORT = `${HOST}[:.](\\d{1,9})${END}`;
/** By the log destination, fields are parted by spaces or commas, or are quoted with nothing between them. */
const GAP = '["\\s,]{1,8}';
const FLOW = layout(
  `${GAP}${HOST_PORT}${GAP}(\\w+)${GAP}${HOST_PORT}(?:${GAP}(?=\\w*[.:])${HOST}(?::|${GAP})(\\d{1,5})${END})?`,
);
const BLOCK = layout(`${GAP}${HOST}${GAP}${HOST}:${PORT_RANGE}`);
const ONE_HOST = layout(`${HOST}$`);
const ONE_ENDPOINT = layout(`${HOST_PORT}$`);
const ONE_RANGE = layout(`${HOST}:${PORT_RANGE}`);

const readPairs = pairReader(
  'lsn_event',
  'ip_protocol',
  'cli',
  'nat',
  'dest',
  'start',
  'duration',
  'lsn_client',
  'lsn_dslite_client',
  'lsn_pb',
);

const parts = (pattern: RegExp, text = ''): string[] => matchAt(pattern, text, 0) ?? unknownLayout();

function positional(kind: NatEvent['kind'], { line, at }: Body): NatEvent[] {
  if (kind === 'open' || kind === 'close') {
    const [, privateIp, privatePort, protocol, publicIp, publicPort, destinationIp, destinationPort] =
      matchAt(FLOW, line, at) ?? unknownLayout();
    return flow(kind, {
      protocol,
      privateIp,
      privatePort,
      publicIp,
      publicPort,
      destinationIp,
      destinationPort,
    });
  }
  const [, privateIp, publicIp, publicPort, publicPortEnd] = matchAt(BLOCK, line, at) ?? unknownLayout();
  return block(kind, { protocol: undefined, privateIp, publicIp, publicPort, publicPortEnd });
}

function keyed({ line }: Body, reading: Reading): NatEvent[] {
  const pairs = readPairs(line, 0);
  const kind = KINDS.get(pairs.lsn_event?.slice('LSN_'.length));
  if (!kind) return [];
  const tunnel = pairs.lsn_dslite_client && parts(ONE_HOST, pairs.lsn_dslite_client)[1];
  if (kind !== 'open' && kind !== 'close') {
    const [, publicIp, publicPort, publicPortEnd] = parts(ONE_RANGE, pairs.lsn_pb ?? pairs.nat);
    const privateIp = tunnel || parts(ONE_HOST, pairs.lsn_client ?? pairs.cli)[1];
    return block(kind, { protocol: undefined, privateIp, publicIp, publicPort, publicPortEnd });
  }
  const [, client, privatePort] = parts(ONE_ENDPOINT, pairs.cli);
  const [, publicIp, publicPort] = parts(ONE_ENDPOINT, pairs.nat);
  const [, destinationIp, destinationPort] = pairs.dest ? parts(ONE_ENDPOINT, pairs.dest) : [];
  const durationSeconds = kind === 'close' ? secondsIfAny(pairs.duration, SECOND) : undefined;
  if (pairs.start !== undefined && (kind === 'open' || durationSeconds !== undefined))
    reading.time = epoch(pairs.start) + Math.round((durationSeconds ?? 0) * SECOND);
  return flow(kind, {
    protocol: pairs.ip_protocol,
    privateIp: tunnel || client,
    privatePort,
    publicIp,
    publicPort,
    destinationIp,
    destinationPort,
    durationSeconds,
  });
}

export const f5: VendorFormat = {
  name: 'f5',
  title: 'F5 BIG-IP CGNAT',
  evidence: 'manual',
  logsCloses: true,
  sharesPorts: false,
  setup: `create ltm pool hummingbird members add { {address}:{port} }
create sys log-config destination remote-high-speed-log hummingbird-hsl pool-name hummingbird protocol udp
create sys log-config destination splunk hummingbird forward-to hummingbird-hsl
create sys log-config publisher hummingbird destinations add { hummingbird }
modify ltm lsn-pool <pool> log-publisher hummingbird`,
  read: afterMarker(MARKER, (body, reading) => {
    const kind = KINDS.get(body.marker[2]);
    if (body.marker[1]) reading.events = keyed(body, reading);
    else if (kind) reading.events = positional(kind, body);
  }),
};
