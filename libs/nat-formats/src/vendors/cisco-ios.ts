import { afterMarker, flow } from '../events';
import { ENDPOINT, layout, matchAt, unknownLayout } from '../fields';
import type { VendorFormat } from '../nat-format';

// On XE the data plane's message is wrapped in the platform's. Other tags of this shape are ignored messages,
// except Junos's, which have that shape under `explicit-priority`.
const MARKER =
  /%(?:IOSXE-\d-PLATFORM:[^%]{0,160}%)?(?:IPNAT-\d-(?:NAT_)?(CREATED|DELETED)|NAT-\d-(LOG_TRANSLATION)|(?<!%%)[A-Z][A-Z_\d]{1,30}-\d-(?!RT_|APPTRACK_|JSERVICES_|MSVCS_|ASP_)[A-Z][A-Z_\d]{1,40}):/;
// Inside local, inside global, outside local, outside global.
const BODY = layout(
  ` *(?:(Created|Deleted) )?(?:Translation )?(\\w+) ${ENDPOINT} ${ENDPOINT} \\S{1,60} ${ENDPOINT}`,
);
const NO_PORTS = layout(
  ' *(?:(?:Created|Deleted) )?(?:Translation )?(?!tcp|udp|TCP|UDP)[\\w?-]+ [\\d.]+(?::0)? ',
);
/** A star marks a clock that was never set. With no year to give that away, its time would be believed. */
const UNSET_CLOCK = /\*[A-Z][a-z]{2} +\d\d? \d\d:.*/s;

export const ciscoIos: VendorFormat = {
  name: 'cisco-ios',
  title: 'Cisco IOS and IOS XE',
  evidence: 'capture',
  logsCloses: true,
  sharesPorts: true,
  setup: `service timestamps log datetime msec year show-timezone
ip nat log translations syslog
logging trap informational
no logging rate-limit
logging host {address} transport udp port {port}`,
  read: afterMarker(MARKER, ({ line, marker: [, event, wrapped], at }, reading) => {
    if (reading.header.includes('*')) reading.header = reading.header.replace(UNSET_CLOCK, '');
    if (!event && !wrapped) return;
    const match = matchAt(BODY, line, at);
    if (!match && matchAt(NO_PORTS, line, at)) return;
    const [, verb, protocol, privateIp, privatePort, publicIp, publicPort, destinationIp, destinationPort] =
      match ?? unknownLayout();
    const kind = (event ?? verb ?? unknownLayout()).startsWith('C') ? 'open' : 'close';
    reading.events = flow(kind, {
      protocol,
      privateIp,
      privatePort,
      publicIp,
      publicPort,
      destinationIp,
      destinationPort,
    });
  }),
};
