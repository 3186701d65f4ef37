import fc from 'fast-check';
import { InvalidInput, iso } from '#libs/domain';
import { expectRobust, withoutHanging } from '../robust.fixtures';
import { lineTime } from '../stamp-time';
import { CustomReader } from './custom-format';
import { FIELDS } from './pattern';

const formatOf = (...rules) =>
  new CustomReader({
    name: 'own',
    sharesPorts: true,
    rules: rules.map(([event, pattern, protocol = null]) => ({ event, pattern, protocol })),
  });

const SIDES = '{privateIp}:{privatePort} {publicIp}:{publicPort}';
const LOGGED = '100.64.9.1:40000 203.0.113.7:2000';
const MAPPING = { privateIp: '100.64.9.1', privatePort: 40000, publicIp: '203.0.113.7', publicPort: 2000 };

test.each([
  [
    'after a header, with more spaces and fields',
    `map ${SIDES}`,
    `<14>Jun  2 08:04:05 nat map   ${LOGGED} new=1`,
  ],
  ['that begins with a field', SIDES, `Jun  2 08:04:05 192.0.2.1 ${LOGGED}`],
  ['with values to skip, one empty', `map,{_},{_},${SIDES}`, `map,pool-1,,${LOGGED}`],
  ['with text to skip', `map {*} via ${SIDES}`, `map for any reason via nothing via ${LOGGED}`],
  ['with nothing to skip', `map {*} via ${SIDES}`, `map via ${LOGGED}`],
  [
    'with braces, and what a regular expression would take for its own',
    `{{"a":(.*)[+\\ ${SIDES}}}`,
    `{"a":(.*)[+\\ ${LOGGED}}`,
  ],
  ['in another alphabet', `связь ${SIDES}`, Buffer.from(`связь ${LOGGED}`).toString('latin1')],
])('reads a pattern %s', (_, pattern, line) => {
  expect(formatOf(['open', pattern, 17]).read(line).events).toMatchObject([
    { ...MAPPING, kind: 'open', of: 'translation', protocol: 17 },
  ]);
});

test.each([`unmap ${LOGGED}`, `map 1${LOGGED}`, 'map 100.64.9.1:40000'])('does not match %s', (line) => {
  expect(formatOf(['open', `map ${SIDES}`, 6]).read(line)).toBeUndefined();
});

test('tells an IPv6 address from the port after it', () => {
  const [event] = formatOf(['open', `map ${SIDES}`, 6]).read('map 2001:DB8::5:4000 203.0.113.7:2000').events;
  expect(event).toMatchObject({ privateIp: '2001:db8::5', privatePort: 4000 });
});

const CLOSE = `end {time} #{id} {protocol} ${SIDES} {destinationIp}/{destinationPort} {duration} {bytes}+{bytesBack}`;
const closeAt = (time) => `end ${time} #9f TCP ${LOGGED} 192.0.2.80/443 1:00:05 30+12`;

test.each([
  '1780387445',
  '1780387445000',
  '1780387445.0004',
  '2026-06-02T10:04:05+02:00',
  '2026/06/02 08:04:05',
  'Jun  2 08:04:05',
])('reads every field, with the time as %s', (time) => {
  const reading = formatOf(['close', CLOSE]).read(closeAt(time));
  expect(iso(lineTime(reading, 'UTC', 1.79e12).at)).toBe('2026-06-02T08:04:05.000Z');
  expect(reading.events).toEqual([
    {
      ...MAPPING,
      kind: 'close',
      of: 'connection',
      protocol: 6,
      id: '9f',
      destinationIp: '192.0.2.80',
      destinationPort: 443,
      durationSeconds: 3605,
      bytes: 42,
    },
  ]);
});

test('takes the first rule that matches, and works out a block from its size', () => {
  const format = formatOf(
    ['ignore', 'test'],
    ['block-open', 'got {privateIp} {publicIp} {publicPort}+{portCount}'],
  );
  expect(format.read('test got 100.64.9.1 203.0.113.7 2000+64').events).toEqual([]);
  expect(format.read('got 100.64.9.1 203.0.113.7 2000+64').events).toMatchObject([
    { publicPort: 2000, publicPortEnd: 2063, protocol: undefined },
  ]);
  expect(format.read('got 100.64.9.1 203.0.113.7 65500+64').problem).toMatch(/above 65535/);
});

test('a format with opens and no closes logs no closes', () => {
  expect(formatOf(['open', SIDES, 6]).logsCloses).toBe(false);
  expect(formatOf(['open', `a ${SIDES}`, 6], ['close', `b ${SIDES}`, 6]).logsCloses).toBe(true);
});

test.each([
  [['open', SIDES], /needs \{protocol\}/],
  [['open', `{protocol} ${SIDES}`, 6], /must not name one too/],
  [['open', '{privateIp} {publicIp}:{publicPort}', 6], /needs \{privatePort\}/],
  [['open', `${SIDES} {srcip}`, 6], /unknown field \{srcip\}/],
  [['open', `${SIDES} {constructor}`, 6], /unknown field/],
  [['open', `${SIDES} {publicIp}`, 6], /twice/],
  [['open', `${SIDES}{id}`, 6], /between \{publicPort\} and \{id\}/],
  [['open', `${SIDES} {id`, 6], /lone \{/],
  [['open', `{_} ${SIDES}`, 6], /leave it out/],
  [['open', `${SIDES}-{lastPort}`, 6], /only a port block/],
  [['block-open', '{privateIp} {publicIp}:{publicPort}'], /either \{lastPort\} or \{portCount\}/],
  [['ignore', '{*}'], /some text or a field/],
  [['ignore', 'x'.repeat(501)], /at most 500/],
])('refuses %j', (rule, problem) => {
  expect(() => formatOf(['ignore', 'x'], rule)).toThrow(problem);
  expect(() => formatOf(['ignore', 'x'], rule)).toThrow(/^rules\.1\.pattern /);
});

test('never throws, hangs or gives an invalid event for a damaged line', () => {
  const format = formatOf(
    ['close', CLOSE],
    ['block-close', 'free {*} {privateIp} {_} {publicIp}:{publicPort}-{lastPort}'],
  );
  expectRobust(format, [
    closeAt('1780387445'),
    'Jun  2 08:04:05 nat free for some reason 2001:db8::1 pool 203.0.113.7:2000-2063',
  ]);
});

test('no pattern hangs on any line', () => {
  const texts = ['a', ' ', ':', '1', ',', '.', '1:'];
  const piece = fc.constantFrom(
    ...texts,
    ...texts,
    '{*}a',
    '{*} ',
    '{_},',
    ':{_}',
    ...Object.keys(FIELDS).map((name) => `{${name}}:`),
  );
  const run = fc.array(fc.constantFrom(...texts), { minLength: 1, maxLength: 4 });
  let tried = 0;
  withoutHanging(() => {
    formatOf(['ignore', `${'a{*}'.repeat(120)}b`]).read('a'.repeat(8192));
    formatOf(['ignore', '{privateIp}:{publicIp}:{destinationIp}!']).read('1:'.repeat(4096));
    fc.assert(
      fc.property(fc.array(piece, { maxLength: 30 }), run, (pieces, parts) => {
        try {
          formatOf(['ignore', `${pieces.join('')}!`]).read(parts.join('').repeat(8192).slice(0, 8192));
          tried++;
        } catch (error) {
          if (!(error instanceof InvalidInput)) throw error;
        }
      }),
      { seed: 20260314, numRuns: 500 },
    );
  });
  expect(tried).toBeGreaterThan(200);
});
