import { isPrivateAddress, parseAddress, parseProtocol, PROTOCOLS } from '#libs/domain';
import { afterMarker } from '../events';
import { address, byteCount, duration, layout, matchAt, port, unreadable } from '../fields';
import type { BlockEvent, FlowEvent, NatEvent, VendorFormat } from '../nat-format';

// The severity is configurable and EMBLEM adds a class. A relay that rewrites to RFC 5424 makes the tag
// its APP-NAME, so the process id, message id and structured data come between it and the body.
// Only the first tag counts: later ones may be text that a subscriber typed.
const TAG =
  /%(?:ASA|FTD)-(?:[a-z_]{1,20}-)?\d?-(\d{6})(?:(?:\[\d{1,10}\])?:| \S{1,128} \S{1,32} (?:-|(?:\[(?:[^\]\\]|\\.)*\])+))? *(?:\xef\xbb\xbf)?/;

const HOST = '([^\\s/()]+)';
const HOST_PORT = `${HOST}/(\\d+)`;
const INTERFACE = '[^\\s:]+:';
/** `(LOCAL\name, 20:tag)`, straight after an endpoint. */
const IDENTITY = '(?:\\([^)]*\\))?';
const REAL = `${INTERFACE}${HOST_PORT}${IDENTITY}`;
const MAPPED = `\\(${HOST_PORT}\\)`;
const DURATION = 'duration (\\d+):(\\d\\d):(\\d\\d)';
/** Some senders end a message with a NUL. */
const END = '(?![^\\s(\\0])';

const BUILT = layout(
  `Built (?:inbound|outbound) (?:Probe )?(TCP|UDP) connection (\\d{1,20}) for ${REAL} ${MAPPED}(?:\\s*\\([^)]*\\))? to ${REAL} ${MAPPED}`,
);
const TEARDOWN = layout(
  `Teardown (?:Probe )?(TCP|UDP) connection (\\d{1,20}) for ${REAL} to ${REAL} ${DURATION} bytes (\\d+)${END}`,
);
const ICMP = layout(
  `(?:(Built) (?:inbound|outbound)|Teardown) ICMP connection for faddr ${HOST}/\\d+${IDENTITY} gaddr ${HOST_PORT}${IDENTITY} laddr ${HOST_PORT}${END}`,
);
const TRANSLATION = `(?:dynamic|static) (TCP|UDP|ICMP|SCTP) translation from ${REAL} to ${INTERFACE}${HOST_PORT}`;
const TRANSLATION_BUILT = layout(`Built ${TRANSLATION}${END}`);
const TRANSLATION_TEARDOWN = layout(`Teardown ${TRANSLATION}${IDENTITY}(?: ${DURATION}${END}|[\\s\\0]*$)`);
const BLOCK = layout(
  `(?:Pba-interim-logging: )?(?:Allocated|Released|Active) (\\w+) block of ports for translation from ${INTERFACE}${HOST}${IDENTITY} to ${INTERFACE}${HOST}/(\\d+)-(\\d+)(?![\\w-])`,
);

const NAMED = 'the subscriber or the public address is logged by name: configure "no names" on the device';

/** With `names` on, the device prints a label in place of an address. */
const isLabel = (host: string): boolean => /^[\d_.-]*[a-z][\w.-]*$/i.test(host);

const ownAddress = (host = ''): string =>
  parseAddress(host) ?? (isLabel(host) ? unreadable(NAMED) : address(host));

const remoteAddress = (host = ''): string | undefined =>
  parseAddress(host) ?? (isLabel(host) ? undefined : address(host));

const protocolOf = (name: string | undefined): number => (name === 'TCP' ? PROTOCOLS.tcp : PROTOCOLS.udp);

/** Whether the subscriber is the side after `for`. Neither the order nor the interface names tell. */
function subscriberIsFirst(
  first: string,
  firstMapped: string,
  second: string,
  secondMapped: string,
): boolean {
  if ((first === firstMapped) !== (second === secondMapped)) return first !== firstMapped;
  if (first.includes(':') !== second.includes(':')) return first.includes(':');
  if (isPrivateAddress(first) !== isPrivateAddress(second)) return isPrivateAddress(first);
  return unreadable('both ends are translated and neither is clearly the subscriber');
}

function built([
  ,
  protocol,
  id,
  a = '',
  aPort,
  aMapped = '',
  aMappedPort,
  b = '',
  bPort,
  bMapped = '',
  bMappedPort,
]: string[]): FlowEvent[] {
  if (a === aMapped && b === bMapped) return [];
  const first = subscriberIsFirst(a, aMapped, b, bMapped);
  return [
    {
      kind: 'open',
      of: 'connection',
      protocol: protocolOf(protocol),
      id,
      privateIp: ownAddress(first ? a : b),
      privatePort: port(first ? aPort : bPort),
      publicIp: ownAddress(first ? aMapped : bMapped),
      publicPort: port(first ? aMappedPort : bMappedPort),
      destinationIp: remoteAddress(first ? b : a),
      destinationPort: port(first ? bPort : aPort),
    },
  ];
}

/** Higher for a likelier subscriber. A wrong pick is harmless: the join accepts the ends either way round. */
function subscriberScore(host: string): number {
  if (isPrivateAddress(host)) return host.startsWith('100.') ? 4 : 3;
  if (host.includes(':')) return 2;
  return isLabel(host) ? 1 : 0;
}

function teardown([
  ,
  protocol,
  id,
  a = '',
  aPort,
  b = '',
  bPort,
  hours,
  minutes,
  seconds,
  bytes,
]: string[]): FlowEvent[] {
  const first = subscriberScore(a) > subscriberScore(b);
  return [
    {
      kind: 'close',
      of: 'connection',
      protocol: protocolOf(protocol),
      id,
      privateIp: ownAddress(first ? a : b),
      privatePort: port(first ? aPort : bPort),
      destinationIp: remoteAddress(first ? b : a),
      destinationPort: port(first ? bPort : aPort),
      durationSeconds: duration(hours, minutes, seconds),
      bytes: byteCount(bytes),
    },
  ];
}

function icmp([, isBuilt, remote, mapped, mappedId, real, realId]: string[]): FlowEvent[] {
  if (mapped === real) return [];
  return [
    {
      kind: isBuilt ? 'open' : 'close',
      of: 'connection',
      protocol: PROTOCOLS.icmp,
      privateIp: ownAddress(real),
      privatePort: port(realId),
      publicIp: ownAddress(mapped),
      publicPort: port(mappedId),
      destinationIp: remoteAddress(remote),
    },
  ];
}

const translation =
  (kind: FlowEvent['kind']) =>
  ([, protocol = '', real, realPort, mapped, mappedPort, hours, minutes, seconds]: string[]): FlowEvent[] =>
    real === mapped
      ? []
      : [
          {
            kind,
            of: 'translation',
            protocol: parseProtocol(protocol) ?? unreadable('the protocol is not known'),
            privateIp: ownAddress(real),
            privatePort: port(realPort),
            publicIp: ownAddress(mapped),
            publicPort: port(mappedPort),
            durationSeconds: hours === undefined ? undefined : duration(hours, minutes, seconds),
          },
        ];

const block =
  (kind: BlockEvent['kind']) =>
  ([, protocolOrCount = '', real, mapped, first, last]: string[]): BlockEvent[] =>
    real === mapped
      ? []
      : [
          {
            kind,
            // The manual calls this word a protocol in one place and a count in another.
            protocol: /^\d/.test(protocolOrCount) ? undefined : (parseProtocol(protocolOrCount) ?? undefined),
            privateIp: ownAddress(real),
            publicIp: ownAddress(mapped),
            publicPort: port(first),
            publicPortEnd:
              port(last) >= port(first) ? port(last) : unreadable('the port range runs backwards'),
          },
        ];

const MESSAGES = new Map<string, [RegExp, (match: string[]) => NatEvent[]]>([
  ['302013', [BUILT, built]],
  ['302014', [TEARDOWN, teardown]],
  ['302015', [BUILT, built]],
  ['302016', [TEARDOWN, teardown]],
  ['302020', [ICMP, icmp]],
  ['302021', [ICMP, icmp]],
  ['305011', [TRANSLATION_BUILT, translation('open')]],
  ['305012', [TRANSLATION_TEARDOWN, translation('close')]],
  ['305014', [BLOCK, block('block-open')]],
  ['305015', [BLOCK, block('block-close')]],
  ['305017', [BLOCK, block('block-active')]],
]);

export const ciscoAsa: VendorFormat = {
  name: 'cisco-asa',
  title: 'Cisco ASA and FTD',
  evidence: 'capture',
  logsCloses: true,
  sharesPorts: false,
  setup: `no names
logging enable
logging timestamp
logging trap informational
logging host inside {address} udp/{port}`,
  read: afterMarker(TAG, ({ line, marker: [, number = ''], at }, reading) => {
    const message = MESSAGES.get(number);
    if (!message) return;
    const [pattern, toEvents] = message;
    reading.events = toEvents(
      matchAt(pattern, line, at) ?? unreadable(`message ${number} is cut short or has an unknown layout`),
    );
  }),
};
