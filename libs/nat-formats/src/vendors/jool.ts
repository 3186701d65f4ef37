import { timeOfDay } from '#libs/domain';
import { afterMarker, flow } from '../events';
import { ADDRESS, layout, matchAt, unknownLayout } from '../fields';
import type { VendorFormat } from '../nat-format';

// The date and time are not padded with zeros.
const MARKER = /(\d{4})\/(\d\d?)\/(\d\d?) (\d\d?):(\d\d?):(\d\d?) \(GMT\) - (Mapped|Added|Forgot) /;
const END = `${ADDRESS}#(\\d+)`;
const MAPPING = layout(`${END} to ${END} \\((\\w+)\\)`);
// The second is the IPv6 stand-in for the remote host.
const SESSION = layout(`session ${END}\\|[^|]{1,60}\\|${END}\\|${END}\\|(TCP|UDP|ICMP)`);

export const jool: VendorFormat = {
  name: 'jool',
  title: 'Jool (NAT64)',
  evidence: 'manual',
  logsCloses: true,
  sharesPorts: false,
  setup: `jool global update logging-bib true
# rsyslog.conf
if $syslogfacility-text == "kern" and $msg contains "(GMT) - " then @@{address}:{port}`,
  read: afterMarker(MARKER, ({ line, marker, at }, reading) => {
    const [, year, month, day, hour = '', minute = '', second, event] = marker;
    reading.time = {
      year: Number(year),
      month: Number(month),
      day: Number(day),
      clock: timeOfDay(hour, minute, second),
      offset: 0,
    };
    const kind = event === 'Forgot' ? 'close' : 'open';
    const session = matchAt(SESSION, line, at);
    if (session) {
      const [, privateIp, privatePort, publicIp, publicPort, destinationIp, destinationPort, protocol] =
        session;
      reading.events = flow(kind, {
        protocol,
        privateIp,
        privatePort,
        publicIp,
        publicPort,
        destinationIp,
        destinationPort,
      });
    } else {
      const [, privateIp, privatePort, publicIp, publicPort, protocol] =
        matchAt(MAPPING, line, at) ?? unknownLayout();
      reading.events = flow(kind, { protocol, privateIp, privatePort, publicIp, publicPort });
    }
  }),
};
