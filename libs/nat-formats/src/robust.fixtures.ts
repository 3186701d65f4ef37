import { Script } from 'node:vm';
import fc from 'fast-check';
import { parseAddress } from '#libs/domain';
import { lineTime } from './stamp-time';
import { readSyslogHeader } from './syslog-header';

const insertion = fc.oneof(
  fc.constantFrom('', '::', '99999', '0x1', '1e3', '->', '9'.repeat(25), ...' /:()[]-.09\0\nx"=,|%#\\'),
  fc.nat(255).map((byte) => String.fromCharCode(byte)),
);
const edits = fc.array(fc.tuple(fc.nat(10_000), fc.nat(3), insertion), { minLength: 1, maxLength: 3 });
const within = (value, most) => Number.isInteger(value) && value >= 0 && value <= most;

function isValid([field, value]) {
  if (field.endsWith('Ip')) return parseAddress(value) === value;
  if (field.includes('Port')) return within(value, 65535);
  if (field === 'id') return /^[\w-]{1,40}$/.test(value);
  if (field === 'durationSeconds') return value >= 0 && value < 4e8;
  return field === 'kind' || field === 'of' || within(value, field === 'protocol' ? 255 : 2 ** 53);
}

/** How many events the line gave. */
function check(format, line) {
  const reading = format.read(line);
  if (!reading) return 0;
  const { at = NaN } = lineTime(reading, 'Europe/Berlin', 1.8e12) ?? {};
  const faults = reading.events.flatMap((event) => [
    ...Object.entries(event).filter((field) => field[1] !== undefined && !isValid(field)),
    ...(event.privateIp && (event.privatePort ?? event.publicPortEnd) !== undefined ? [] : ['incomplete']),
    ...(event.publicPortEnd < event.publicPort ? ['backwards'] : []),
  ]);
  if (!Number.isInteger(at) && !Number.isNaN(at)) faults.push('time');
  if (!/^[\w.:-]+$/.test(readSyslogHeader(reading.header).hostname ?? 'none')) faults.push('hostname');
  if (faults.length > 0) throw new Error(`${JSON.stringify(faults)} from ${JSON.stringify(line)}`);
  return reading.events.length;
}

/** A pattern that backtracks would never return, and only a script's timeout can interrupt one. */
export const withoutHanging = (work) => new Script('work()').runInNewContext({ work }, { timeout: 60_000 });

/** Mutated, cut and swollen versions of the lines never throw, hang or give an invalid event. */
export function expectRobust(format, lines) {
  let read = 0;
  withoutHanging(() => {
    fc.assert(
      fc.property(fc.constantFrom(...lines), edits, (original, changes) => {
        const line = changes.reduce((text, [place, removed, inserted]) => {
          const at = place % text.length;
          return text.slice(0, at) + inserted + text.slice(at + removed);
        }, original);
        read += check(format, line);
      }),
      { seed: 20260314, numRuns: 2000 },
    );
    fc.assert(
      fc.property(
        fc.constantFrom(...lines),
        fc.nat(10_000),
        fc.integer({ min: 1, max: 12 }),
        fc.boolean(),
        (line, place, length, cut) => {
          const at = place % line.length;
          const run = line.slice(at, at + length);
          check(format, line.slice(0, at) + run.repeat(8000 / run.length) + (cut ? '' : line.slice(at)));
        },
      ),
      { seed: 20260314, numRuns: 200 },
    );
    for (const line of lines)
      for (let length = 0; length < line.length; length++) check(format, line.slice(0, length));
  });
  expect(read).toBeGreaterThan(200);
}
