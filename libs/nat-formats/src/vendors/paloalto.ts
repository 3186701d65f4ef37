import { MINUTE, parseProtocol, SECOND } from '#libs/domain';
import { afterMarker, flow } from '../events';
import { bytesIfAny, matchAt, possibleDuration, secondsIfAny, unknownLayout } from '../fields';
import type { VendorFormat } from '../nat-format';
import { wallClock } from '../stamp-time';
import { readStamp, type Stamp } from '../syslog-header';

// Fields 1 to 5: unused, the time of receipt, the serial number, the type and the subtype.
const MARKER = /\d?,\d{4}\/\d\d\/\d\d \d\d:\d\d:\d\d,[\w-]{0,40},([A-Z-]{3,20}),([\w-]{0,40}),/;

const skip = (fields: number): string => `(?:(?:"[^"]*")+,|[^,"]*,){${fields}}`;
const TAKE = '([^,]*),';
// Fields 7 to 11, 23, 25 to 27, 30 to 32, 36 and 37; and from release 10 the exact time in field 103.
const TRAFFIC = new RegExp(
  `${skip(1)}${TAKE.repeat(5)}${skip(11)}${TAKE}${skip(1)}${TAKE.repeat(3)}${skip(2)}${TAKE.repeat(3)}${skip(3)}${TAKE}${TAKE}` +
    `(?:${skip(65)}(\\d{4}-[^,]{15,30}))?`,
  'y',
);

/** The device's own offset from UTC, where the line shows one; else the local time, read in the device's zone. */
function timeOf(generated: Stamp, exact: string | undefined, header: string): Stamp {
  const stamp = readStamp(exact ?? header);
  if (!stamp || stamp.offset === null) return generated;
  if (exact !== undefined) return stamp;
  // A header that shows another time of day is a relay's, in a zone of its own.
  const agrees = Math.abs(wallClock(stamp) - wallClock(generated)) <= 10 * MINUTE;
  return agrees ? { ...generated, offset: stamp.offset } : generated;
}

export const paloalto: VendorFormat = {
  name: 'paloalto',
  title: 'Palo Alto PAN-OS',
  evidence: 'capture',
  logsCloses: true,
  sharesPorts: true,
  setup: `set shared log-settings syslog hummingbird server hummingbird server {address} port {port} transport UDP format IETF
set shared log-settings profiles hummingbird match-list traffic log-type traffic filter "All Logs" send-syslog hummingbird
set rulebase security rules <rule> log-setting hummingbird log-start yes log-end yes`,
  read: afterMarker(MARKER, ({ line, marker: [, type, subtype], at }, reading) => {
    if (type !== 'TRAFFIC' || (subtype !== 'start' && subtype !== 'end')) return;
    const [
      ,
      logged = '',
      privateIp,
      asked,
      publicIp,
      translated,
      id,
      privatePort,
      destinationPort,
      publicPort,
      protocol = '',
      ,
      bytes,
      began = '',
      elapsed,
      exact,
    ] = matchAt(TRAFFIC, line, at) ?? unknownLayout();
    const generated = readStamp(logged) ?? unknownLayout();
    reading.time = timeOf(generated, exact, reading.header);
    // It has a name for every protocol, and those without ports are of no use.
    if (!publicIp || parseProtocol(protocol) === null) return;
    // The elapsed time leaves out the idle timeout, during which the port was still held.
    const [from, to] = [wallClock(readStamp(began) ?? unknownLayout()), wallClock(generated)];
    const leastSeconds = secondsIfAny(elapsed) ?? 0;
    reading.events = flow(subtype === 'start' ? 'open' : 'close', {
      protocol,
      id,
      privateIp,
      privatePort,
      publicIp,
      publicPort,
      destinationIp: asked?.includes(':') && translated?.includes('.') ? translated : asked,
      destinationPort,
      durationSeconds: possibleDuration(Math.max((to - from) / SECOND, leastSeconds)),
      bytes: bytesIfAny(bytes),
    });
    reading.localSpan = { from, to, leastSeconds };
  }),
};
