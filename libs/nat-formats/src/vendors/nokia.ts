import { afterMarker, block } from '../events';
import { ADDRESS, layout, matchAt, PORT_RANGE, unknownLayout } from '../fields';
import type { VendorFormat } from '../nat-format';
import { readStamp } from '../syslog-header';

const MARKER =
  /\b[A-Z_]{2,20}-(?:CLEARED|INDETERMINATE|INFO|WARNING|MINOR|MAJOR|CRITICAL)-(\w{1,64})-\d{4}\b/;
// The public side comes first. Under DS-Lite and NAT64 the private side may be a prefix.
const BLOCK = layout(
  `.{0,100}?\\b(Map|Free) ${ADDRESS} \\[${PORT_RANGE}\\].{0,200}?\\s${ADDRESS}(?:/\\d+)? at (\\d{4}/.{14,30})`,
);

export const nokia: VendorFormat = {
  name: 'nokia',
  title: 'Nokia SR OS',
  evidence: 'neither',
  logsCloses: true,
  sharesPorts: false,
  setup: `configure log event-control "nat" 2012 generate
configure log event-control "nat" 2021 suppress
configure log syslog 5 address {address}
configure log syslog 5 port {port}
configure log log-id 5 from main
configure log log-id 5 to syslog 5`,
  read: afterMarker(MARKER, ({ line, marker: [, event], at }, reading) => {
    if (event !== 'tmnxNatPlBlockAllocationLsn') return;
    const [, action, publicIp, publicPort, publicPortEnd, privateIp, time = ''] =
      matchAt(BLOCK, line, at) ?? unknownLayout();
    reading.time = readStamp(time) ?? unknownLayout();
    reading.events = block(action === 'Map' ? 'block-open' : 'block-close', {
      protocol: undefined,
      privateIp,
      publicIp,
      publicPort,
      publicPortEnd,
    });
  }),
};
