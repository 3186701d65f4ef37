import { SECOND } from '#libs/domain';
import { readRecords, type RecordFields } from '../bracket-records';
import { afterMarker, block, type Body, flow } from '../events';
import { bytesIfAny, epoch, possibleDuration, unknownLayout, unreadable } from '../fields';
import type { FlowEvent, NatEvent, Reading, VendorFormat } from '../nat-format';
import { pairReader } from '../pairs';

const MARKER =
  /(?:NAT444?|NAT64|DS-?LITE):(Userbased|Sessionbased)([AW])|(<NAT444>:)|%%\d\d[\w-]{1,30}\/\d\/(\w{1,60})(?:\(\w\))?(?:\[\d+\])?:/;

const usgPairs = pairReader(
  'Protocol',
  'SourceIP',
  'SourcePort',
  'SourceNatIP',
  'SourceNatPort',
  'DestinationIP',
  'DestinationPort',
  'BeginTime',
  'EndTime',
  'SendBytes',
  'RcvBytes',
);

function netEngine(isBlock: boolean, opens: boolean, fields: RecordFields): NatEvent[] {
  if (fields.length < 7) return unknownLayout();
  const [protocol, inner, ipv6, publicIp, privatePort, publicPort, publicPortEnd] = fields;
  const privateIp = ipv6?.split('/')[0] ?? inner;
  return isBlock
    ? block(opens ? 'block-open' : 'block-close', {
        protocol,
        privateIp,
        publicIp,
        publicPort,
        publicPortEnd,
      })
    : flow(opens ? 'open' : 'close', { protocol, privateIp, privatePort, publicIp, publicPort });
}

function usg(kind: FlowEvent['kind'], { line, at }: Body, reading: Reading): FlowEvent[] {
  // The full stop at the end is no part of the last value.
  const pairs = usgPairs(line.trimEnd().replace(/\.$/, ''), at);
  if (pairs.SourceIP === undefined) return unknownLayout();
  if (pairs.SourceNatIP === undefined) return [];
  const began = epoch(pairs.BeginTime ?? unknownLayout());
  const ended = kind === 'close' ? epoch(pairs.EndTime ?? unknownLayout()) : undefined;
  reading.time = ended ?? began;
  return flow(kind, {
    protocol: pairs.Protocol,
    privateIp: pairs.SourceIP,
    privatePort: pairs.SourcePort,
    publicIp: pairs.SourceNatIP,
    publicPort: pairs.SourceNatPort,
    destinationIp: pairs.DestinationIP,
    destinationPort: pairs.DestinationPort,
    durationSeconds: ended === undefined ? undefined : possibleDuration((ended - began) / SECOND),
    bytes: bytesIfAny(pairs.SendBytes, pairs.RcvBytes),
  });
}

export const huawei: VendorFormat = {
  name: 'huawei',
  title: 'Huawei NetEngine and USG',
  evidence: 'manual',
  logsCloses: true,
  sharesPorts: true,
  setup: `# NetEngine
nat instance <name>
 nat log session enable syslog
 nat log host {address} {port} source <own address> 514 name hummingbird
# USG, with "session logging" in each security policy rule
firewall log host 1 {address} {port}
firewall log source <own address> 514
firewall log session log-type syslog
firewall log session new-session enable`,
  read: afterMarker(MARKER, (body, reading) => {
    const [, basis, action, ownLayout, message] = body.marker;
    if (basis)
      readRecords(body, reading, (fields) => netEngine(basis === 'Userbased', action === 'A', fields));
    else if (ownLayout) unreadable("this is a layout of the operator's own: define a custom format for it");
    else if (message === 'SESSION_BUILT') reading.events = usg('open', body, reading);
    else if (message === 'SESSION_TEARDOWN') reading.events = usg('close', body, reading);
  }),
};
