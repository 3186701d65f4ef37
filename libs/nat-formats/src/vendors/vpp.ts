import { afterMarker, flow } from '../events';
import type { VendorFormat } from '../nat-format';
import { pairReader } from '../pairs';

const MARKER = /\b(?:S|APM)(ADD|DEL):? +\[(?:nsess|napmap) /;
const readPairs = pairReader('PROTO', 'SV6ENC', 'ISADDR', 'ISPORT', 'XSADDR', 'XSPORT', 'XDADDR', 'XDPORT');

export const vpp: VendorFormat = {
  name: 'vpp',
  title: 'VPP and netElastic',
  evidence: 'manual',
  logsCloses: true,
  sharesPorts: true,
  setup: `set syslog sender collector {address} port {port} src <own address>
set syslog filter severity informational`,
  read: afterMarker(MARKER, ({ line, marker: [, event], at }, reading) => {
    const pairs = readPairs(line, at);
    reading.events = flow(event === 'ADD' ? 'open' : 'close', {
      protocol: pairs.PROTO,
      // Under DS-Lite the subscriber is the end of the tunnel.
      privateIp: pairs.SV6ENC ?? pairs.ISADDR,
      privatePort: pairs.ISPORT,
      publicIp: pairs.XSADDR,
      publicPort: pairs.XSPORT,
      destinationIp: pairs.XDADDR,
      destinationPort: pairs.XDPORT,
    });
  }),
};
