import { afterMarker, block, type Body, flow } from '../events';
import { ADDRESS, ENDPOINT, layout, matchAt, PORT_RANGE, unknownLayout, unreadable } from '../fields';
import type { BlockEvent, FlowEvent, NatEvent, Reading, VendorFormat } from '../nat-format';
import { pairReader } from '../pairs';
import { beginsMessage } from '../quoted';

const MARKER =
  /\b(?:NAT-(TCP|UDP|ICMP?)-([A-Z]):|FIXED-NAT-(PORTS|DISABLE):?|CEF: ?\d\|A10\|[^|]{0,40}\|[^|]{0,60}\|(?:CGN (\d{1,4})\|[^|]{0,100}\|[^|]{0,10}\|)?)/;
const ARROW = ' *(?:<-?)?-> *';
const SESSION = layout(` *${ENDPOINT}${ARROW}${ENDPOINT}, *${ENDPOINT}${ARROW}${ENDPOINT}`);
const MAPPING = layout(` *${ENDPOINT}${ARROW}${ENDPOINT}(?! *,)(?: to ${ENDPOINT})?`);
const FIXED = layout(` *${ADDRESS}${ARROW}${ADDRESS}:${PORT_RANGE}`);

const KINDS = new Map<string | undefined, FlowEvent['kind']>([
  ['C', 'open'],
  ['N', 'open'],
  ['F', 'close'],
  ['D', 'close'],
]);

// `c6a2` is CEF's key for an IPv6 source.
const cefPairs = pairReader(
  'proto',
  'src',
  'c6a2',
  'spt',
  'sourceTranslatedAddress',
  'sourceTranslatedPort',
  'dst',
  'dpt',
  'cn3',
);

function plain({ line, marker: [, name, letter], at }: Body): FlowEvent[] {
  const kind =
    KINDS.get(letter) ??
    unreadable('port batches are read only in CEF: set "format cef" in the logging template');
  const protocol = name === 'ICM' ? 'ICMP' : name;
  const session = matchAt(SESSION, line, at);
  if (session) {
    const [, privateIp, privatePort, destinationIp, destinationPort, x, xPort, y, yPort] = session;
    // Sources disagree on the order of the second pair. The public side is the one that is not the remote host.
    const [xIsRemote, yIsRemote] = [x === destinationIp, y === destinationIp];
    if (xIsRemote === yIsRemote)
      return unreadable('neither end of the second pair is clearly the public side');
    const [publicIp, publicPort] = xIsRemote ? [y, yPort] : [x, xPort];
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
  // A session that was cut after its first pair would pass for a mapping to the remote host.
  if (letter === 'N' || letter === 'D') return unknownLayout();
  const [, privateIp, privatePort, publicIp, publicPort, destinationIp, destinationPort] =
    matchAt(MAPPING, line, at) ?? unknownLayout();
  return flow(kind, {
    of: 'translation',
    protocol,
    privateIp,
    privatePort,
    publicIp,
    publicPort,
    destinationIp,
    destinationPort,
  });
}

function fixed({ line, marker, at }: Body): BlockEvent[] {
  const [, privateIp, publicIp, publicPort, publicPortEnd] = matchAt(FIXED, line, at) ?? unknownLayout();
  return block(marker[3] === 'PORTS' ? 'block-open' : 'block-close', {
    protocol: undefined,
    privateIp,
    publicIp,
    publicPort,
    publicPortEnd,
  });
}

function cef(event: string, { line, at }: Body): NatEvent[] {
  const {
    proto: protocol,
    src,
    c6a2: privateIp = src,
    spt,
    sourceTranslatedAddress: publicIp,
    sourceTranslatedPort: publicPort,
    dst,
    dpt,
    cn3,
  } = cefPairs(line, at);
  switch (event) {
    case '100':
    case '101':
    case '102':
    case '103':
      return flow(event === '100' || event === '102' ? 'open' : 'close', {
        of: event < '102' ? 'translation' : 'connection',
        protocol,
        privateIp,
        privatePort: spt,
        publicIp,
        publicPort,
        destinationIp: dst,
        destinationPort: dpt,
      });
    case '106':
    case '107':
      return block(event === '106' ? 'block-open' : 'block-close', {
        protocol,
        privateIp,
        publicIp,
        publicPort,
        publicPortEnd: cn3,
      });
    default:
      return publicPort === undefined ? [] : unreadable(`event CGN ${event} is not known`);
  }
}

const readLog = afterMarker(MARKER, (body, reading) => {
  const [, protocol, , fixedNat, event] = body.marker;
  if (protocol) reading.events = plain(body);
  else if (fixedNat) reading.events = fixed(body);
  else if (event) reading.events = cef(event, body);
});

/** As rsyslog escapes it, or as it survives in a counted frame. */
const LINE_BREAK = /(?:#015)?#012|\r?\n/;

/** Several logs share a datagram, which a relay or a file may have kept as one line. They share its time. */
function readLogs(line: string): Reading | undefined {
  if (!line.includes('#012') && !line.includes('\n')) return readLog(line);
  const [first = '', ...rest] = line.split(LINE_BREAK);
  const reading = readLog(first);
  if (!reading) return undefined;
  let last = reading;
  for (const log of rest.filter((text) => /[^\s\0]/.test(text))) {
    const next = readLog(log);
    // After a log of some other kind, the break may be in text that a subscriber sent, such as a URL.
    if (!next || last.events.length === 0 || beginsMessage(next.header))
      return { ...reading, problem: reading.problem ?? 'it holds several logs, and not all can be read' };
    reading.events.push(...next.events);
    reading.problem ??= next.problem;
    last = next;
  }
  return reading;
}

export const a10: VendorFormat = {
  name: 'a10',
  title: 'A10 Thunder CGN',
  evidence: 'capture',
  logsCloses: true,
  sharesPorts: false,
  setup: `cgnv6 server hummingbird {address}
  port {port} udp
cgnv6 service-group hummingbird udp
  member hummingbird {port}
cgnv6 template logging hummingbird
  format cef
  service-group hummingbird
cgnv6 lsn logging default-template hummingbird`,
  read: readLogs,
};
