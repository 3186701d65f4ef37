import { afterMarker, block, type Body, flow } from '../events';
import { ADDRESS, ENDPOINT, layout, matchAt, PORT_RANGE, TAG_END, unknownLayout } from '../fields';
import type { BlockEvent, FlowEvent, VendorFormat } from '../nat-format';
import { readStamp } from '../syslog-header';

const MARKER = new RegExp(
  '(?<![A-Z_])(?:JSERVICES|MSVCS_LOG|ASP)_' +
    `(?:SESSION_(OPEN|CLOSE)|NAT_PORT_BLOCK_(ALLOC|ACTIVE|RELEASE)|[A-Z](?=\\w{0,60}${TAG_END}))\\w*:?`,
);
// Either end may be followed, and the remote one preceded, by its translation in brackets.
const TRANSLATED = `\\[${ADDRESS}(?::\\d+)?\\]`;
const SESSION = layout(
  `.{0,200}?[\\s,]${ENDPOINT} (?:\\[${ENDPOINT}\\] )?-> (?:${TRANSLATED} )?${ENDPOINT} (?:${TRANSLATED} )?\\((\\w+)`,
);
const WITHOUT_PORTS = /\((?!TCP|UDP)[A-Z][\w ]{1,40}\)/;
const BLOCK = layout(` *${ADDRESS}(?:/\\d+)? -> ${ADDRESS}:${PORT_RANGE}`);
const CARD_HOST = /: ([\w.-]{1,253})\{/;

function session(kind: FlowEvent['kind'], { line, at }: Body): FlowEvent[] {
  const match = matchAt(SESSION, line, at);
  if (!match) return WITHOUT_PORTS.test(line.slice(at)) ? [] : unknownLayout();
  const [, privateIp, privatePort, publicIp, publicPort, before, asked, destinationPort, after, protocol] =
    match;
  if (publicIp === undefined) return [];
  // Under NAT64 the subscriber wrote to an IPv6 stand-in.
  const real = asked?.includes(':') ? (before ?? after)?.replace(/(?<=\.\d+):\d+$/, '') : undefined;
  return flow(kind, {
    protocol,
    privateIp,
    privatePort,
    publicIp,
    publicPort,
    destinationIp: real ?? asked,
    destinationPort,
  });
}

function portBlock(action: string, { line, at }: Body): BlockEvent[] {
  const [, privateIp, publicIp, publicPort, publicPortEnd] = matchAt(BLOCK, line, at) ?? unknownLayout();
  const kind = action === 'ALLOC' ? 'block-open' : action === 'ACTIVE' ? 'block-active' : 'block-close';
  return block(kind, { protocol: undefined, privateIp, publicIp, publicPort, publicPortEnd });
}

export const juniperMx: VendorFormat = {
  name: 'juniper-mx',
  title: 'Juniper MX with MS-MPC or MS-DPC',
  evidence: 'manual',
  logsCloses: true,
  sharesPorts: false,
  setup: `set services service-set <set> syslog host {address} services info
set services service-set <set> syslog host {address} port {port}
set services service-set <set> syslog host {address} class nat-logs
set services service-set <set> syslog host {address} class session-logs
set interfaces <ms-interface> services-options pba-interim-logging-interval 1800`,
  read: afterMarker(MARKER, (body, reading) => {
    const [, opens, allocation] = body.marker;
    const { header } = reading;
    reading.hostname = CARD_HOST.exec(header)?.[1];
    // Through the routing engine the outer time is local, and the card's own is UTC.
    const card = header.indexOf('(FPC Slot');
    const stamp = card < 0 ? null : readStamp(header.slice(card));
    if (stamp) reading.time = { ...stamp, offset: stamp.offset ?? 0 };
    if (opens) reading.events = session(opens === 'OPEN' ? 'open' : 'close', body);
    else if (allocation) reading.events = portBlock(allocation, body);
  }),
};
