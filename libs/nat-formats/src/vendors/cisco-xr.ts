import { readRecords, type RecordFields } from '../bracket-records';
import { afterMarker, block, flow } from '../events';
import { unknownLayout } from '../fields';
import type { NatEvent, VendorFormat } from '../nat-format';

const MARKER = /(?=\[(?:Userbased[AW]|Sessionbased[AW]D?|Portblockrunout) )/;

function record(fields: RecordFields): NatEvent[] {
  const [
    event = '',
    protocol,
    inner,
    ,
    ipv6,
    publicIp,
    privatePort,
    publicPort,
    publicPortEnd,
    destinationIp,
    destinationPort,
  ] = fields;
  const isBlock = event.startsWith('Userbased');
  if (!isBlock && !event.startsWith('Sessionbased')) return [];
  const action = event.charAt(isBlock ? 'Userbased'.length : 'Sessionbased'.length);
  if (fields.length < 9 || (action !== 'A' && action !== 'W')) return unknownLayout();
  // Under DS-Lite every home has the same inner addresses, and the subscriber is the end of the tunnel.
  const privateIp = ipv6?.split('/')[0] ?? inner;
  return isBlock
    ? block(action === 'A' ? 'block-open' : 'block-close', {
        protocol,
        privateIp,
        publicIp,
        publicPort,
        publicPortEnd,
      })
    : flow(action === 'A' ? 'open' : 'close', {
        protocol,
        privateIp,
        privatePort,
        publicIp,
        publicPort,
        destinationIp,
        destinationPort,
      });
}

export const ciscoXr: VendorFormat = {
  name: 'cisco-xr',
  title: 'Cisco IOS XR CGN',
  evidence: 'manual',
  logsCloses: true,
  sharesPorts: false,
  setup: `service cgn <instance>
 service-type nat44 <name>
  inside-vrf <vrf>
   external-logging syslog
    server
     address {address} port {port}`,
  read: afterMarker(MARKER, (body, reading) => readRecords(body, reading, record)),
};
