import { isPrivateAddress } from '#libs/domain';
import { afterMarker, type Body, flow } from '../events';
import { ENDPOINT, layout, matchAt, unknownLayout, unreadable } from '../fields';
import type { FlowEvent, Reading, VendorFormat } from '../nat-format';
import { beginsMessage, beginsProgramMessage } from '../quoted';

// The topics, a CEF header or, in the BSD style that may have neither, the chain.
const MARKER =
  /(?<![^\s>])(?:([a-z][a-z\d-]{1,15})(?:,[a-z\d-]{2,15}){0,3}?,(?:info|debug|warning|error|critical)\b|CEF:\d\|MikroTik\||[\w-]{1,64}: in:)/;
const PACKET = layout(`proto (\\w+)(?: \\([^()]{0,64}\\))?, [^\\s,]{1,120}, `);
const PAIR = `\\(${ENDPOINT}->${ENDPOINT}\\)`;
const NAT = layout(`NAT (?:${PAIR}|${ENDPOINT})->(?:${PAIR}|${ENDPOINT}), (?:prio \\d+->\\d+, )?len \\d+`);
const CEF_FIREWALL = /(?:[^|]{0,80}\|){3}firewall\b/y;
const BLANK = /[\s\0]*$/y;

const BEFORE_NAT =
  'the srcnat chain logs a packet before it is translated: log in the forward chain, with connection-nat-state=srcnat';

type Side = [ip: string | undefined, port: string | undefined];

const isInside = (ip = ''): boolean => isPrivateAddress(ip);

/** The subscriber, the public side and the remote host. In a reply the order in the brackets is reversed. */
function sidesOf(nat: string[]): [Side, Side, Side] | undefined {
  const side = (at: number): Side => [nat[at], nat[at + 1]];
  if (nat[7] === undefined) return nat[1] === undefined ? unknownLayout() : [side(1), side(3), side(11)];
  if (nat[1] === undefined) return [side(9), side(7), side(5)];
  const [outbound, inbound] = [isInside(nat[1]), isInside(nat[9])];
  if (outbound && inbound) return undefined;
  if (outbound) return [side(1), side(3), side(7)];
  return inbound
    ? [side(9), side(7), side(3)]
    : unreadable('both ends are translated and neither is clearly the subscriber');
}

/** Whether the router itself, and no text that it quotes, puts the line under the firewall topic. */
const hasFirewallTopic = ({ line, marker, at }: Body, { header }: Reading): boolean =>
  (marker[0].startsWith('CEF:') ? matchAt(CEF_FIREWALL, line, at) !== null : marker[1] === 'firewall') &&
  !beginsMessage(header);

function packet(body: Body, reading: Reading): FlowEvent[] {
  const { line, marker } = body;
  if (marker[1] !== undefined && marker[1] !== 'firewall') return [];
  // From the end, since an interface is named after what a subscriber typed.
  const start = line.lastIndexOf('proto ');
  const head = start < 0 ? null : matchAt(PACKET, line, start);
  if (!head) return line.includes(': in:') ? unknownLayout() : [];
  const at = line.indexOf('NAT ', start + head[0].length);
  if (at < 0) {
    // The length comes last, so without it the translation may have been cut off.
    if (!line.includes('len ', start)) return unknownLayout();
    if (line.includes('srcnat: in:')) reading.advice = BEFORE_NAT;
    return [];
  }
  if (head[1] !== 'TCP' && head[1] !== 'UDP') return [];
  const nat = matchAt(NAT, line, at) ?? unknownLayout();
  // With no topic, only its end tells a packet from a message that quotes one, such as a failed login.
  if (!matchAt(BLANK, line, at + nat[0].length) && !hasFirewallTopic(body, reading)) return unknownLayout();
  const sides = sidesOf(nat);
  if (!sides) return [];
  const [[privateIp, privatePort], [publicIp, publicPort], [destinationIp, destinationPort]] = sides;
  // A redirect, such as forced DNS: the end outside the brackets is the subscriber.
  if (isInside(destinationIp) && !line.includes(',snat ')) return [];
  return flow('open', {
    protocol: head[1],
    privateIp,
    privatePort,
    publicIp,
    publicPort,
    destinationIp,
    destinationPort,
  });
}

/** Each line is one packet, and stands for an open. */
export const mikrotik: VendorFormat = {
  name: 'mikrotik',
  title: 'MikroTik RouterOS 6 and 7',
  evidence: 'capture',
  logsCloses: false,
  sharesPorts: true,
  setup: `/system logging action add name=hummingbird target=remote remote={address} remote-port={port} bsd-syslog=yes
/system logging add topics=firewall action=hummingbird
/system logging set [find topics="info"] topics=info,!firewall
/ip firewall mangle add chain=forward connection-nat-state=srcnat connection-mark=no-mark action=mark-connection new-connection-mark=logged log=yes`,
  // The router's identity and a rule's prefix are free text.
  isQuotedAfter: beginsProgramMessage,
  read: afterMarker(MARKER, (body, reading) => (reading.events = packet(body, reading))),
};
