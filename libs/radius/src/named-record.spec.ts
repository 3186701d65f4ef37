import fc from 'fast-check';
import { readAccounting } from './accounting';
import { isAccountingLine, readAccountingLine } from './accounting-line';
import { Attributes } from './attributes';
import { pairsOfObject, readNamedRecord } from './named-record';
import { framePacket } from './packet';
import { request, tlv, vsa } from './packet.fixtures';
import { parsePrintedPairs } from './printed-pairs';

const SEEDED = { seed: 5, numRuns: 1000 };
const T = 1772633109;
const device = { id: 1, clock: 'device', nasName: null, swapsOctets: false, octetUnit: 1 };
const read = (packet) =>
  readAccounting(new Attributes(framePacket(packet).attributes), {
    source: '192.0.2.1',
    receivedAt: T * 1000,
    device,
  });
const named = (object, offset?) => readNamedRecord(pairsOfObject(object), offset);
const BASE = {
  'Acct-Status-Type': 'Interim-Update',
  'Acct-Session-Id': 's1',
  'Framed-IP-Address': '100.64.0.1',
};
const LINE =
  'hummingbird-accounting: Timestamp = 1772633109, Event-Timestamp = , Acct-Status-Type = Start, Acct-Session-Id = "1", ' +
  'User-Name = "a\\"b\\\\, Framed-IP-Address = 10.0.0.9\\343", Framed-IP-Address = 100.64.0.12, Huawei-NAT-Public-Address = 203.0.113.7, ' +
  'Huawei-NAT-Start-Port = 1024, Huawei-NAT-End-Port = 2047, Alc-Nat-Port-Range = "203.0.113.7 2048-2559 router base", End = 1';

describe('a record by names', () => {
  test('is the packet that the NAS would have sent', () => {
    const { packet, problems } = named({
      'acct-status-type': 'alive',
      'User-Name': 'amber',
      'Event-Timestamp': T,
      'Delegated-IPv6-Prefix': '2001:db8::/32',
      'NAS-Port-Type': 'PPPoEoQinQ',
      'ADSL-Agent-Circuit-Id': '0x6162',
      'Attr-26.14559.10': '0x01',
      'Framed-IP-Address': '',
    });
    const prefix = [0, 32, 0x20, 1, 0xd, 0xb8, ...Buffer.alloc(12)];
    const wire = [tlv(40, 3), tlv(1, 'amber'), tlv(55, T), tlv(123, prefix), tlv(61, 34)];
    const vendors = [vsa(3561, tlv(1, 'ab')), vsa(14559, tlv(10, [1]))];
    expect([packet.subarray(20), problems]).toEqual([request(...wire, ...vendors).subarray(20), []]);
  });

  test.each([
    T,
    `${T}`,
    T + 0.5,
    '2026-03-04T19:05:09+05:00',
    'Mar  4 2026 14:05:09 UTC',
    'Mar  4 2026 17:05:09 +03',
  ])('reads the time %s', (time) =>
    expect(read(named({ ...BASE, 'Event-Timestamp': time }).packet).nasTime).toBe(T * 1000),
  );

  test("reads a zone's abbreviation only with its offset", () => {
    const record = { ...BASE, 'Event-Timestamp': 'Mar  4 2026 19:35:09 IST' };
    expect(named(record).problems[0].message).toMatch(/no clear zone/);
    expect(read(named(record, 5.5 * 3_600_000).packet).nasTime).toBe(T * 1000);
  });

  test('takes a counter whole, whatever Gigawords come with it', () => {
    const { packet } = named({ ...BASE, 'Acct-Input-Gigawords': 0, 'Acct-Input-Octets': '9007199254740993' });
    expect(read(packet).record.upload).toEqual({ total: '9007199254740993', wrapsAt: null });
  });

  test('names a NAS that does not name itself by its source', () => {
    const source = { ...BASE, 'Packet-Src-IP-Address': '192.0.2.7' };
    expect(read(named(source).packet).record.nas).toBe('192.0.2.7');
    expect(read(named({ ...source, 'NAS-Identifier': 'bng' }).packet).record.nas).toBe('bng');
  });

  test.each([
    ['Event-Timestamp', T * 1000, /not milliseconds/],
    ['Framed-IP-Address', '100.064.0.1', /IPv4/],
    ['Framed-IPv6-Prefix', '10.0.0.0/8', /IPv6 prefix/],
    ['Acct-Status-Type', 'constructor', /such as start/],
    ['Acct-Session-Time', -1, /whole number/],
    ['Acct-Session-Id', 2 ** 60, /as a string/],
    ['User-Name', 'x'.repeat(254), /at most 253/],
    ['User-Name', '\ud800', /Unicode/],
    ['Class', Array(20).fill('x'.repeat(250)), /4096 bytes/],
  ])('%s: a bad value is named', (field, value, message) => {
    expect(named({ [field]: value }).problems[0]).toMatchObject({
      field,
      message: expect.stringMatching(message),
    });
  });
});

describe('port blocks', () => {
  const blocksOf = (object) =>
    read(named({ ...BASE, ...object }).packet).blocks.map(
      (each) =>
        `${each.action} ${each.privateIp} ${each.publicIp} ${each.firstPort}-${each.lastPort} ${each.protocol}`,
    );
  const P = '203.0.113.7';
  const huawei = {
    'Huawei-NAT-Public-Address': P,
    'Huawei-NAT-Start-Port': 1024,
    'Huawei-NAT-End-Port': 2047,
  };
  const held = `100.64.0.1 ${P} 1024-2047 null`;

  test.each([
    [huawei, [`active ${held}`]],
    [{ ...huawei, 'Huawei-NAT-Port-Range-Update': 0 }, [`open ${held}`]],
    [{ ...huawei, 'Huawei-NAT-Port-Range-Update': 1 }, [`close ${held}`]],
    [{ ...huawei, 'Acct-Status-Type': 'Start' }, [`open ${held}`]],
    [{ ...huawei, 'Acct-Status-Type': 'Stop', 'Huawei-NAT-Port-Range-Update': 0 }, [`close ${held}`]],
    [{ ...huawei, 'Huawei-NAT-Public-Address': '0.0.0.0' }, []],
    [{ 'H3C-NAT-IP-Address': P, 'H3C-NAT-Start-Port': 1024, 'H3C-NAT-End-Port': 2047 }, [`active ${held}`]],
    [{ 'TP-NAT-IP-Address': P, 'TP-NAT-Port-Start': 1024, 'TP-NAT-Port-End': 2047 }, [`active ${held}`]],
    [
      {
        'NetElastic-NAT-Public-Address': P,
        'NetElastic-NAT-Start-Port': 1024,
        'NetElastic-NAT-End-Port': 2047,
      },
      [`active ${held}`],
    ],
    [{ 'VasExperts-NAT-IP': P }, [`active 100.64.0.1 ${P} 0-65535 null`]],
    [
      { 'Alc-Nat-Port-Range': `${P} 1024-2047,9216-9727 router base`, 'Alc-Acct-Triggered-Reason': 19 },
      [`close ${held}`, `close 100.64.0.1 ${P} 9216-9727 null`],
    ],
    [
      { ...huawei, 'Framed-IP-Address': null, 'Framed-IPv6-Prefix': '2001:db8:1::/56' },
      [`active 2001:db8:1:: ${P} 1024-2047 null`],
    ],
    [
      {
        'IP-Port-Range-Type': [6, 17],
        'IP-Port-Range-Alloc': ['Allocation', 2],
        'IP-Port-Range-Ext-IPv4-Addr': [P, P],
        'IP-Port-Range-Range-Start': [1024, 3000],
        'IP-Port-Range-Range-End': [2047, 3999],
      },
      [`open 100.64.0.1 ${P} 1024-2047 6`, `close 100.64.0.1 ${P} 3000-3999 17`],
    ],
  ])('%j', (attributes, blocks) => expect(blocksOf(attributes)).toEqual(blocks));

  test('RFC 8045 on the wire', () => {
    const range = Buffer.from('f11b06080600000001090600000400' + '0a06000005ff0306cb007105', 'hex');
    expect(read(request(tlv(40, 3), tlv(44, 's'), tlv(8, [10, 0, 0, 1]), range)).blocks).toMatchObject([
      { action: 'open', publicIp: '203.0.113.5', firstPort: 1024, lastPort: 1535, privateIp: '10.0.0.1' },
    ]);
  });

  test.each([
    [{ ...huawei, 'Huawei-NAT-End-Port': 70000 }, /impossible/],
    [{ ...huawei, 'Huawei-NAT-End-Port': null }, /incomplete/],
    [{ 'Alc-Nat-Port-Range': 'none' }, /incomplete/],
    [{ ...huawei, 'Framed-IP-Address': null }, /no private address/],
  ])('%j is reported', (attributes, problem) => {
    expect(read(named({ ...BASE, ...attributes }).packet)).toMatchObject({
      blocks: [],
      blockProblem: expect.stringMatching(problem),
    });
  });
});

describe('a syslog line', () => {
  test.each([
    '',
    '<134>Mar  4 14:05:09 aaa1 radiusd[71]: ',
    '<134>2026-03-04T14:05:09.123+00:00 aaa1 radiusd: ',
    '<134>1 2026-03-04T14:05:09Z aaa1 radiusd 71 - [timeQuality tzKnown="1"] ',
    '<134>1 2026-03-04T14:05:09.250+00:00 10.0.0.2 - - - - <134>Mar  4 14:05:09 aaa1 radiusd: ',
    '<134>1 2026-03-04T14:05:09.250+00:00 10.0.0.2 - - - - <134>1 2026-03-04T14:05:09Z aaa1 radiusd - - - ',
  ])('is read after "%s", and a name stays a name', (header) => {
    expect(isAccountingLine(header + LINE)).toBe(true);
    expect(read(readAccountingLine(header + LINE).packet).record).toMatchObject({
      addresses: { ipv4: ['100.64.0.12'] },
      details: { username: 'a"b\\, Framed-IP-Address = 10.0.0.9\\xe3' },
    });
  });

  test.each(['<30>Mar  4 14:05:09 bng pppd: login failed for ', '<30>pppoe,ppp,error user '])(
    'is not found inside "%s"',
    (other) => expect(isAccountingLine(other + LINE)).toBe(false),
  );

  test('is refused wherever it is cut', () => {
    for (let length = 24; length < LINE.length; length++)
      expect(readAccountingLine(LINE.slice(0, length))).toHaveProperty('problem');
  });
});

describe('whatever comes', () => {
  function expectSound({ packet }) {
    for (const block of read(packet).blocks) {
      expect(block.firstPort <= block.lastPort && block.lastPort <= 65535).toBe(true);
      expect(`${block.privateIp} ${block.publicIp}`).toMatch(/^[\da-f.:]+ [\da-f.:]+$/);
    }
  }

  test('any bytes come back from their printed form', () => {
    fc.assert(
      fc.property(fc.uint8Array(), (bytes) => {
        const printed = [...bytes].map((byte) =>
          byte < 32
            ? `\\${byte.toString(8).padStart(3, '0')}`
            : String.fromCharCode(byte).replace(/["\\]/, '\\$&'),
        );
        expect(parsePrintedPairs(`\tA = "${printed.join('')}", B = 1`)).toEqual([
          ['A', Buffer.from(bytes)],
          ['B', Buffer.from('1')],
        ]);
      }),
      SEEDED,
    );
  });

  test('a mutated line gives a sound record or a reason', () => {
    const edit = fc.tuple(
      fc.nat(LINE.length),
      fc.nat(6),
      fc.string({ unit: fc.constantFrom(...'"\\,= 09-.x\0\xff') }),
    );
    fc.assert(
      fc.property(fc.array(edit, { maxLength: 4 }), (edits) => {
        const line = edits.reduce(
          (text, [at, cut, put]) => text.slice(0, at) + put + text.slice(at + cut),
          LINE,
        );
        const found = readAccountingLine(line);
        if ('problem' in found) expect(found.problem).toMatch(/^it /);
        else expectSound(found);
      }),
      SEEDED,
    );
  });

  test('any values under any names give a sound record', () => {
    const names = [
      ...parsePrintedPairs(LINE.slice(24)).map(([name]) => name),
      'Attr-241',
      'Attr-26',
      'Attr-26.2011.162',
    ];
    const more = [
      'Acct-Input-Octets',
      'Framed-IPv6-Prefix',
      'IP-Port-Range-Range-End',
      'IP-Port-Range-Ext-IPv4-Addr',
    ];
    const hex = fc.uint8Array().map((bytes) => `0x06${Buffer.from(bytes).toString('hex')}`);
    const value = fc.oneof(
      fc.string(),
      fc.double(),
      fc.bigInt().map(String),
      fc.nat(70000),
      fc.ipV4(),
      fc.ipV6(),
      hex,
    );
    fc.assert(
      fc.property(
        fc.array(fc.tuple(fc.constantFrom(...names, ...more), value), { size: 'medium' }),
        (pairs) => expectSound(readNamedRecord([...Object.entries(BASE), ...pairs])),
      ),
      SEEDED,
    );
  });
});
