import { parseOffset } from '#libs/domain';
import { block, flow, readingOf } from '../events';
import { bytesIfAny, epoch, secondsIfAny, unknownLayout } from '../fields';
import type { BlockEvent, FlowEvent, Reading, VendorFormat } from '../nat-format';
import { pairReader } from '../pairs';
import { readStamp } from '../syslog-header';

/** The keys that firmware and FortiAnalyzer put first. */
const FIRST_KEY = /\b(?:date|logver|timestamp|eventtime|devname|logid)=/;

// `tranip`, a letter shorter than `transip`, is destination NAT: under NAT64, the real remote host.
const readPairs = pairReader(
  'logid',
  'date',
  'time',
  'tz',
  'eventtime',
  'devname',
  'action',
  'trandisp',
  'proto',
  'sessionid',
  'srcip',
  'srcport',
  'transip',
  'transport',
  'tranip',
  'dstip',
  'dstport',
  'duration',
  'sentbyte',
  'rcvdbyte',
  'saddr',
  'nat',
  'portbegin',
  'portend',
);
type Pairs = ReturnType<typeof readPairs>;

/** By the end of the log id, and not by the action: `accept` ends a UDP session. 20 is a report of progress. */
const TRAFFIC = new Map<number, FlowEvent['kind']>([
  [13, 'close'],
  [15, 'open'],
  [20, 'open'],
]);
const BLOCKS = new Map<string | undefined, BlockEvent['kind']>([
  ['pba-create', 'block-open'],
  ['pba-interim', 'block-active'],
  ['pba-close', 'block-close'],
]);

function timeOf({ eventtime, date, time, tz = '' }: Pairs): Reading['time'] {
  if (eventtime !== undefined) return epoch(eventtime);
  const stamp = readStamp(`${date} ${time}`);
  return stamp ? { ...stamp, offset: parseOffset(tz) } : undefined;
}

function traffic(kind: FlowEvent['kind'], pairs: Pairs): FlowEvent[] {
  if (pairs.action === 'deny' || !pairs.trandisp?.startsWith('snat')) return [];
  if (pairs.proto !== '6' && pairs.proto !== '17' && (pairs.srcport === undefined || pairs.transport === '0'))
    return [];
  // It follows the public port, so without it that may have been cut short.
  if (kind === 'close' && pairs.duration === undefined) return unknownLayout();
  return flow(kind, {
    protocol: pairs.proto,
    id: pairs.sessionid,
    privateIp: pairs.srcip,
    privatePort: pairs.srcport,
    publicIp: pairs.transip,
    publicPort: pairs.transport,
    destinationIp: pairs.dstip?.includes(':') ? (pairs.tranip ?? pairs.dstip) : pairs.dstip,
    destinationPort: pairs.dstport,
    durationSeconds: secondsIfAny(pairs.duration),
    bytes: bytesIfAny(pairs.sentbyte, pairs.rcvdbyte),
  });
}

const portBlock = (kind: BlockEvent['kind'], pairs: Pairs): BlockEvent[] =>
  block(kind, {
    protocol: undefined,
    privateIp: pairs.saddr,
    publicIp: pairs.nat,
    publicPort: pairs.portbegin,
    publicPortEnd: pairs.portend,
    durationSeconds: secondsIfAny(pairs.duration),
  });

export const fortigate: VendorFormat = {
  name: 'fortigate',
  title: 'Fortinet FortiGate',
  evidence: 'capture',
  logsCloses: true,
  sharesPorts: true,
  setup: `config log syslogd setting
    set status enable
    set server {address}
    set port {port}
    set format default
end
config firewall policy
    edit <policy>
        set logtraffic all
        set logtraffic-start enable
    next
end`,
  read(line) {
    const start = line.includes('logid=') ? line.search(FIRST_KEY) : -1;
    if (start < 0) return undefined;
    const pairs = readPairs(line, start);
    if (pairs.logid === undefined) return undefined;
    return readingOf(line.slice(0, start), (reading) => {
      reading.hostname = pairs.devname;
      reading.time = timeOf(pairs);
      const flowKind = TRAFFIC.get(Number(pairs.logid));
      const blockKind = BLOCKS.get(pairs.action);
      if (flowKind) reading.events = traffic(flowKind, pairs);
      else if (blockKind) reading.events = portBlock(blockKind, pairs);
    });
  },
};
