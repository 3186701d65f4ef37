import { existsSync, readFileSync } from 'node:fs';
import { resolve } from 'node:path';
import { iso } from '#libs/domain';
import { linesOf, LOG_STYLES } from '#libs/simulator';
import { CustomReader } from './custom/custom-format';
import { FormatSet, NAT_FORMATS, readNatLine } from './formats';
import { expectRobust } from './robust.fixtures';
import { lineTime } from './stamp-time';
import { readStamp } from './syslog-header';

const ROOT = resolve(__dirname, '../../..');
const CASES = resolve(ROOT, '../shared/formats/nat-cases.jsonl');

(existsSync(CASES) ? describe : describe.skip)('the shared cases', () => {
  const cases = (existsSync(CASES) ? readFileSync(CASES, 'utf8').trim().split('\n') : []).map((line) =>
    JSON.parse(line),
  );

  test('cover every format', () => {
    expect(new Set(cases.map(({ format }) => format))).toEqual(new Set(NAT_FORMATS.map(({ name }) => name)));
  });

  for (const { id, format: name, line, expect: wanted } of cases) {
    test(`${id} gives its events`, () => {
      const { format, reading } = readNatLine(line);
      const logged = reading.time ?? readStamp(reading.header);
      const time =
        typeof logged === 'number' || logged?.year ? iso(lineTime(reading, 'UTC', 0).at) : undefined;
      expect([format.name, reading.problem]).toEqual([name, undefined]);
      expect(
        reading.events.map((event) => ({ ...event, of: undefined, allocatedAt: undefined, time })),
      ).toEqual(wanted);
    });
  }
});

const STARTED = Date.UTC(2026, 5, 2, 8, 4, 5);
const useFor = ({ ipv6 }) => ({
  id: 77,
  privateIp: ipv6 ? '2001:db8:9::1' : '100.64.9.1',
  privatePort: 40000,
  publicIp: '203.0.113.7',
  publicPort: 2000,
  destinationIp: '192.0.2.80',
  destinationPort: 443,
  started: STARTED,
  ended: STARTED + 95_000,
});

describe.each(LOG_STYLES)('$format, $style', (style) => {
  const use = useFor(style);
  const kinds = { block: ['block-open', 'block-close'], packet: ['open', 'open'] }[style.logs] ?? [
    'open',
    'close',
  ];
  const { privateIp, privatePort, publicIp, publicPort, destinationIp, destinationPort } = use;
  const more = {
    block: { publicPortEnd: 2063 },
    translation: { of: 'translation', protocol: 6, privatePort },
  }[style.logs] ?? { of: 'connection', protocol: 6, privatePort, destinationIp, destinationPort };

  function expectRead(lines, knownBy = null) {
    const read = lines.map((line) => new FormatSet().read(line, knownBy));
    expect(read.map(({ format }) => format.name)).toEqual([style.format, style.format]);
    expect(read.map(({ reading }) => reading.events)).toMatchObject(
      kinds.map((kind) => [{ kind, privateIp, publicIp, publicPort, ...more }]),
    );
    expect(read.map(({ reading }) => lineTime(reading, 'UTC', STARTED).at)).toEqual([use.started, use.ended]);
  }

  test('is read, whichever format its device was known by', () => {
    for (const knownBy of [null, ...NAT_FORMATS.map(({ name }) => name)])
      expectRead(linesOf(style, use), knownBy);
  });

  test.each([
    '<13>Jun  2 09:30:00 relayed ',
    '<13>1 2026-06-02T09:30:00.5+01:00 relayed - - - [meta sequenceId="4"] ',
  ])("keeps its own time behind the relay's header %s", (header) =>
    expectRead(linesOf(style, use).map((line) => header + line.replace(/^<\d+>/, ''))),
  );

  test.each(['RT_CORE_A', 'ASP_GW', 'LSN_EAST'])(
    "is read from a host called %s, like another's message",
    (host) => expectRead(linesOf(style, use).map((line) => `<13>Jun  2 09:30:00 ${host} ${line}`)),
  );

  test('may end in spaces or a NUL', () => {
    for (const end of ['  ', '\0']) expectRead(linesOf(style, use).map((line) => line + end));
  });
});

test.each(NAT_FORMATS)('$name never throws, hangs or gives an invalid event for a damaged line', (format) => {
  const styles = LOG_STYLES.filter((style) => style.format === format.name);
  expectRobust(
    format,
    styles.flatMap((style) => linesOf(style, useFor(style))),
  );
});

test.each(NAT_FORMATS)(
  'the manual has the set-up lines and the evidence of $name',
  ({ name, setup, evidence }) => {
    const manual = readFileSync(resolve(ROOT, 'docs/devices.md'), 'utf8');
    expect(manual).toContain(setup.replaceAll('{address}', '192.0.2.50').replaceAll('{port}', '5514'));
    expect(manual).toMatch(new RegExp(`\`${name}\` +\\| ${evidence}\\b`, 'i'));
  },
);

describe('choosing a format', () => {
  const ASA =
    '%ASA-6-305011: Built dynamic UDP translation from lan:100.64.9.1/40000 to wan:203.0.113.7/2000';
  const pattern = '{privateIp}|{privatePort}|{publicIp}|{publicPort}';
  const set = new FormatSet([
    new CustomReader({ name: 'own', sharesPorts: true, rules: [{ event: 'open', pattern, protocol: 6 }] }),
  ]);
  const OWN = '100.64.9.1|40000|203.0.113.7|2000';

  test("a line quoted inside another format's is not an event", () => {
    for (const quoted of [ASA, OWN]) {
      const line = `pppoe,ppp,error <pppoe-0>: user ${quoted} authentication failed`;
      expect(set.read(line)).toMatchObject({ format: { name: 'mikrotik' }, reading: { events: [] } });
    }
  });

  test('a custom format takes what no built-in one can read', () => {
    expect(set.read(OWN).format.name).toBe('own');
    expect(set.read(`<NAT444>:<SessionA> ${OWN}`).format.name).toBe('own');
    expect(set.read('<NAT444>:<SessionA> 1|2').reading.problem).toMatch(/custom format/);
  });

  test('a fixed format is the only one tried', () => {
    expect(set.readAs('own', ASA)).toBeUndefined();
  });
});
