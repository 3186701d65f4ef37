import { readNatLine } from '../formats';
import { expectRobust } from '../robust.fixtures';
import { ciscoAsa } from './cisco-asa';

const BUILT =
  '%ASA-6-302013: Built outbound TCP connection 7 for wan:192.0.2.80/443 (192.0.2.80/443) to lan:100.64.9.1/40000 (203.0.113.7/2000)';
const TEARDOWN =
  '%ASA-6-302014: Teardown TCP connection 7 for wan:192.0.2.80/443 to lan:100.64.9.1/40000 duration 1:02:03 bytes 512 TCP FINs';
const PING =
  '%ASA-6-302020: Built outbound ICMP connection for faddr 192.0.2.80/0 gaddr 203.0.113.7/2000 laddr 100.64.9.1/3';
const XLATE =
  '%ASA-6-305011: Built dynamic UDP translation from lan:100.64.9.1/40000 to wan:203.0.113.7/2000';
const XLATE_END =
  '%ASA-6-305012: Teardown dynamic UDP translation from lan:100.64.9.1/40000 to wan:203.0.113.7/2000 duration 0:00:31';
const BLOCK =
  '%ASA-6-305014: Allocated UDP block of ports for translation from lan:100.64.9.1 to wan:203.0.113.7/1536-2047';
const LINES = [BUILT, TEARDOWN, PING, XLATE, XLATE_END, BLOCK];

const OPEN = {
  kind: 'open',
  of: 'connection',
  protocol: 6,
  id: '7',
  privateIp: '100.64.9.1',
  privatePort: 40000,
  publicIp: '203.0.113.7',
  publicPort: 2000,
  destinationIp: '192.0.2.80',
  destinationPort: 443,
};

const eventsOf = (line) => ciscoAsa.read(line).events;
const builtBetween = (a, b) => `%FTD-6-302013: Built inbound TCP connection 7 for ${a} to ${b}`;

describe('the body is found', () => {
  test.each([
    '',
    '<166>',
    '<166>Jun  2 08:04:05 edge7 ',
    '<166>Jun 02 2026 08:04:05 edge7 : ',
    '<166>:Jun 02 08:04:05 EST: ',
    '<166>1 2026-06-02T08:04:05Z edge7 - - - - \xef\xbb\xbf',
    '<166>1 2026-06-02T08:04:05Z edge7 asa 1 - [meta sequenceId="1"] ',
    '<14>Jun  2 09:30:00 192.0.2.2 <166>Jun 02 2026 08:04:05: ',
  ])('after the header %j', (header) => {
    expect(ciscoAsa.read(header + BUILT)).toEqual({ header, events: [OPEN] });
  });

  test.each([
    '%FTD-1-302013: ',
    '%ASA-session-6-302013: ',
    '%ASA--302013:',
    '%ASA-6-302013[12]: ',
    '%ASA-6-302013 - - - ',
    '%ASA-6-302013 - - [a b="c"][d] \xef\xbb\xbf',
    '%ASA-6-302013 - - [a b="[c\\]"] ',
  ])('after the tag %j', (tag) => {
    expect(eventsOf(BUILT.replace('%ASA-6-302013: ', tag))).toEqual([OPEN]);
  });

  test('with extra spaces and unknown trailing fields', () => {
    expect(eventsOf(`${BUILT.replaceAll(' ', '  ')} 0 0 new`)).toEqual([OPEN]);
  });

  test.each([...LINES, XLATE_END.replace(/ duration.*/, '')])('before a closing NUL or CR (%#)', (line) => {
    expect(eventsOf(line)).toHaveLength(1);
    for (const ending of ['\0', '\r']) expect(eventsOf(line + ending)).toEqual(eventsOf(line));
  });

  test('only at the first tag, since a later one may be text that someone typed', () => {
    expect(ciscoAsa.read(`%ASA-6-113005: AAA user authentication Rejected : user = ${BUILT}`)).toEqual({
      header: '',
      events: [],
    });
  });

  test("but not in another vendor's line", () => {
    expect(readNatLine('<30>Jun  2 08:04:05 router dhcp: lease 100.64.9.1')).toBeUndefined();
  });
});

describe('the subscriber', () => {
  test('is the translated side, whatever the order, the range or the interface names', () => {
    const line = builtBetween(
      'outside:198.18.0.1/40000 (203.0.113.7/2000)',
      'inside:10.0.0.80/443 (10.0.0.80/443)',
    );
    expect(eventsOf(line)).toEqual([{ ...OPEN, privateIp: '198.18.0.1', destinationIp: '10.0.0.80' }]);
  });

  test('is the private side when both are translated', () => {
    expect(eventsOf(BUILT.replace('(192.0.2.80/443)', '(10.9.9.9/443)'))).toEqual([OPEN]);
  });

  test('is the IPv6 side under NAT64', () => {
    const line = builtBetween(
      'wan:192.0.2.80/443 (64:ff9b::c000:250/443)',
      'lan:2001:DB8:0::9/40000 (203.0.113.7/2000)',
    );
    expect(eventsOf(line)).toEqual([{ ...OPEN, privateIp: '2001:db8::9' }]);
  });

  test('is translated even if the port is not', () => {
    expect(eventsOf(BUILT.replace('/2000', '/40000'))).toEqual([{ ...OPEN, publicPort: 40000 }]);
  });

  test.each(['(LOCAL\\jo\xe3o)', '(LOCAL\\am\0ber$@isp.example, 20:tag)', '(20:tag)', '(198.51.100.9/1)'])(
    'may carry the identity %j',
    (identity) => {
      for (const line of [BUILT, TEARDOWN, XLATE, XLATE_END])
        expect(eventsOf(line.replace(/\/40000|\/443\)?/g, (end) => end + identity))).toEqual(eventsOf(line));
    },
  );
});

test('a Teardown has a duration and bytes, and no public side', () => {
  expect(eventsOf(TEARDOWN)).toEqual([
    { ...OPEN, kind: 'close', publicIp: undefined, publicPort: undefined, durationSeconds: 3723, bytes: 512 },
  ]);
});

test('a translation is kept apart from a connection', () => {
  expect(eventsOf(XLATE)).toMatchObject([{ kind: 'open', of: 'translation', protocol: 17 }]);
  expect(eventsOf(XLATE_END)).toMatchObject([{ kind: 'close', of: 'translation', durationSeconds: 31 }]);
  expect(eventsOf(PING)).toMatchObject([{ of: 'connection', protocol: 1, privatePort: 3 }]);
});

test('a block with a count in place of its protocol covers every protocol', () => {
  expect(eventsOf(BLOCK.replace('UDP', '17'))).toEqual([{ ...eventsOf(BLOCK)[0], protocol: undefined }]);
});

test.each([BUILT, PING, XLATE, XLATE_END, BLOCK])(
  'an address that is not translated is ignored (%#)',
  (line) => {
    expect(ciscoAsa.read(line.replace('203.0.113.7', '100.64.9.1'))).toEqual({ header: '', events: [] });
  },
);

describe('a line is unreadable, and says why, when it has', () => {
  test.each([
    ['port 70000', BUILT.replace('/2000', '/70000'), /port/],
    ['an address out of range', BUILT.replace('100.64.9.1', '100.64.9.256'), /address is not valid/],
    ['an octal-looking address', XLATE.replace('100.64.9.1', '100.064.9.1'), /address is not valid/],
    ['a named subscriber', BUILT.replace('100.64.9.1', 'home-9'), /no names/],
    ['a named subscriber in a Teardown', TEARDOWN.replace('100.64.9.1', 'home-9'), /no names/],
    [
      'no clear subscriber',
      builtBetween('a:10.0.0.1/1 (203.0.113.7/1)', 'b:10.0.0.2/2 (203.0.113.8/2)'),
      /both ends/,
    ],
    ['61 minutes', TEARDOWN.replace('1:02:03', '1:61:03'), /duration/],
    ['a duration of centuries', TEARDOWN.replace('1:02:03', '9999999:02:03'), /duration/],
    ['more bytes than a number holds', TEARDOWN.replace('512', '9'.repeat(20)), /byte count/],
    ['a backward range', BLOCK.replace('1536-2047', '1536-204'), /backwards/],
    ['a cut duration', XLATE_END.slice(0, -1), /cut short/],
  ])('%s', (_, line, problem) => {
    expect(ciscoAsa.read(line)).toEqual({ header: '', events: [], problem: expect.stringMatching(problem) });
  });

  test('been cut anywhere in a Built, or before the bytes of a Teardown', () => {
    for (const line of [BUILT, TEARDOWN.slice(0, TEARDOWN.indexOf('512') + 1)]) {
      for (let length = '%ASA-6-302013'.length; length < line.length; length++)
        expect(ciscoAsa.read(line.slice(0, length))).toMatchObject({
          events: [],
          problem: expect.any(String),
        });
    }
  });
});

test('a mutated line never throws, and gives only valid events', () => {
  expectRobust(
    ciscoAsa,
    LINES.map((body) => `<166>Jun 02 2026 08:04:05 edge7 : ${body}`),
  );
});
