import { SECOND } from '#libs/domain';
import { afterMarker, flow } from '../events';
import { ADDRESS, bytesIfAny, layout, matchAt, secondsIfAny, unknownLayout } from '../fields';
import type { VendorFormat } from '../nat-format';
import { pairReader } from '../pairs';

// rsyslog writes the tab after the time as `#011`.
const MARKER =
  /(?:\[(\d{9,10})\.(\d{1,6}) {0,5}\](?:\s|#011){0,12})?\[(NEW|UPDATE|DESTROY)\] +(?:ipv[46] +\d+ +)?[a-z][a-z\d]{1,9} +(\d{1,3}) /;
// ICMP has a query id in each tuple, where the others have ports.
const TUPLE = `src=${ADDRESS} dst=${ADDRESS} (?:sport=(\\d+) dport=(\\d+)|type=\\d+ code=\\d+ id=(\\d+))(?: zone-\\w+=\\d+)?(?: packets=\\d+ bytes=(\\d+))?`;
const TUPLES = layout(`[\\w\\s]{0,40}?${TUPLE} (?:\\[UNREPLIED\\] )?${TUPLE}`);
const WITH_PORTS = new Set(['1', '6', '17', '33', '58', '132']);
const trailingPairs = pairReader('delta-time', 'id');

export const conntrack: VendorFormat = {
  name: 'conntrack',
  title: 'Linux conntrack',
  evidence: 'capture',
  logsCloses: true,
  sharesPorts: true,
  setup: `sysctl -w net.netfilter.nf_conntrack_acct=1 net.netfilter.nf_conntrack_timestamp=1
conntrack -E -e NEW,DESTROY --src-nat -o timestamp,id -b 33554432 |
  logger --tcp --server {address} --port {port} --tag conntrack`,
  read: afterMarker(
    MARKER,
    ({ line, marker: [, seconds, microseconds, event, protocol = ''], at }, reading) => {
      // Older releases do not pad the microseconds with zeros, so they are a count and not a fraction.
      if (seconds) reading.time = Number(seconds) * SECOND + Math.floor(Number(microseconds) / 1000);
      if (event === 'UPDATE' || !WITH_PORTS.has(protocol)) return;
      const match = matchAt(TUPLES, line, at) ?? unknownLayout();
      // The public side is where the reply is sent.
      const [
        tuples,
        privateIp,
        destinationIp,
        privatePort,
        destinationPort,
        query,
        sent,
        ,
        publicIp,
        ,
        publicPort,
        reply,
        received,
      ] = match;
      const trailing = trailingPairs(line, at + tuples.length);
      reading.events = flow(event === 'NEW' ? 'open' : 'close', {
        protocol,
        id: trailing.id,
        privateIp,
        privatePort: privatePort ?? query,
        publicIp,
        publicPort: publicPort ?? reply,
        destinationIp,
        destinationPort,
        durationSeconds: secondsIfAny(trailing['delta-time']),
        bytes: bytesIfAny(sent, received),
      });
    },
  ),
};
