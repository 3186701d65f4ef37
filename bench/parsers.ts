import { readWholeNumber, SECOND } from '#libs/domain';
import { CustomReader, FormatSet, lineTime } from '#libs/nat-formats';
import { linesOf, LOG_STYLES, type LogStyle, type PortUse } from '#libs/simulator';

const TARGET = 200_000;
const DIFFERENT_USES = 5000;
const ROUNDS = 3;
/** Not UTC, so that the zone's rules are part of the work. */
const ZONE = 'Europe/Berlin';

const CUSTOM: LogStyle = {
  format: 'custom',
  style: 'two rules',
  logs: 'connection',
  line: (use, opens, at) =>
    `<134>${new Date(at).toISOString()} nat ${opens ? 'NEW' : 'END'} vrf 7 tcp int ${use.privateIp}:${use.privatePort} ext ${use.publicIp}:${use.publicPort} pool homes dst ${use.destinationIp}:${use.destinationPort}`,
};
const FIELDS =
  'vrf {_} {protocol} int {privateIp}:{privatePort} ext {publicIp}:{publicPort} {*} dst {destinationIp}:{destinationPort}';

const formats = new FormatSet([
  new CustomReader({
    name: CUSTOM.format,
    sharesPorts: false,
    rules: [
      { event: 'open', pattern: `NEW ${FIELDS}`, protocol: null },
      { event: 'close', pattern: `END ${FIELDS}`, protocol: null },
    ],
  }),
]);

function portUse(id: number, ipv6: boolean, now: number): PortUse {
  const started = (Math.floor(now / SECOND) - 900 + (id % 600)) * SECOND;
  return {
    id: 7_000_000 + id,
    privateIp: ipv6 ? `2001:db8:${(id + 1).toString(16)}::1` : `100.64.${id >> 8}.${id & 255}`,
    privatePort: 32768 + id,
    publicIp: `203.0.113.${id % 250}`,
    publicPort: 1024 + id * 8,
    destinationIp: `192.0.2.${id % 199}`,
    destinationPort: 443,
    started,
    ended: started + 95 * SECOND,
  };
}

/** Lines for each second of CPU, the best of a few rounds. Every line's time is read, though the correlator reuses most. */
function measure(style: LogStyle, count: number): number {
  const now = Date.now();
  const lines = Array.from({ length: DIFFERENT_USES }, (_, id) =>
    linesOf(style, portUse(id, style.ipv6 ?? false, now)),
  )
    .flat()
    // In one piece, as a line comes out of a batch.
    .map((line) => Buffer.from(line).toString('latin1'));
  const rates = Array.from({ length: ROUNDS }, () => {
    const before = process.cpuUsage();
    for (let done = 0; done < count; done++) {
      const line = lines[done % lines.length] ?? '';
      const reading = formats.read(line, style.format)?.reading;
      if (reading?.events.length !== 1 || !lineTime(reading, ZONE, now)?.at)
        throw new Error(`Not read: ${line}`);
    }
    const { user, system } = process.cpuUsage(before);
    return count / ((user + system) / 1e6);
  });
  return Math.max(...rates);
}

export function measureParsers(options: { lines: string }): void {
  const count = readWholeNumber('--lines', options.lines, 1000, 2_000_000);
  for (const style of [...LOG_STYLES, CUSTOM]) {
    const rate = measure(style, count);
    const short = rate < TARGET ? `  short of ${TARGET.toLocaleString('en')}` : '';
    const name = `${style.format}, ${style.style}`;
    console.log(`${name.padEnd(30)}${Math.round(rate).toLocaleString('en').padStart(10)} lines/s${short}`);
    if (short) process.exitCode = 1;
  }
}
