import { afterMarker, flow } from '../events';
import { ADDRESS, bytesIfAny, layout, matchAt, unknownLayout } from '../fields';
import type { VendorFormat } from '../nat-format';

const MARKER = /\[(NEW|UPDATE|DESTROY)\] +ORIG:|\bIN=[\w.@-]{0,20} OUT=/;
const TUPLE = `SRC=${ADDRESS} DST=${ADDRESS} PROTO=(\\w+) (?:SPT=(\\d+) DPT=(\\d+) |TYPE=\\d+ CODE=\\d+ )?PKTS=\\d+ BYTES=(\\d+)`;
const TUPLES = layout(` ${TUPLE} *, REPLY: ${TUPLE}`);

const PACKET_LOG =
  "a packet log never shows the translation: log flows, with ulogd's NFCT input or with conntrack";

export const ulogd: VendorFormat = {
  name: 'ulogd',
  title: 'Linux ulogd',
  evidence: 'capture',
  logsCloses: true,
  sharesPorts: true,
  setup: `# ulogd.conf
stack=ct1:NFCT,ip2str1:IP2STR,print1:PRINTFLOW,sys1:SYSLOG
[ct1]
event_mask=0x00000005
hash_enable=0
# rsyslog.conf
if $programname == "ulogd" then @@{address}:{port}`,
  read: afterMarker(MARKER, ({ line, marker: [, event], at }, reading) => {
    if (event === undefined) reading.advice = PACKET_LOG;
    if (event === undefined || event === 'UPDATE') return;
    // The public side is where the reply is sent.
    const [
      ,
      privateIp,
      destinationIp,
      protocol,
      privatePort,
      destinationPort,
      sent,
      ,
      publicIp,
      ,
      ,
      publicPort,
      received,
    ] = matchAt(TUPLES, line, at) ?? unknownLayout();
    if (privatePort === undefined) return;
    reading.events = flow(event === 'NEW' ? 'open' : 'close', {
      protocol,
      privateIp,
      privatePort,
      publicIp,
      publicPort,
      destinationIp,
      destinationPort,
      bytes: bytesIfAny(sent, received),
    });
  }),
};
