import { readAccounting } from './accounting';
import { Attributes } from './attributes';
import { normaliseMac } from './identity';
import { framePacket } from './packet';
import { request, tlv, vsa } from './packet.fixtures';

const NOW = Date.UTC(2026, 2, 14, 10) / 1000;
const DAY = 86_400;
const ADDRESS = tlv(8, [100, 64, 0, 7]);
const V6 = [0x20, 0x01, 0x0d, 0xb8, 0, 0x12, 0x34, 0, 0, 0, 0, 0, 0, 0, 0, 1];
const MAC = 'aa:bb:cc:00:11:22';

function readBare(list, device = {}) {
  const attributes = new Attributes(framePacket(request(...list)).attributes);
  const reading = readAccounting(attributes, {
    source: '192.0.2.9',
    receivedAt: NOW * 1000 + 400,
    device: { id: 3, clock: 'device', nasName: null, swapsOctets: false, octetUnit: 1, ...device },
  });
  return { ...reading, skipped: [...attributes.skipped] };
}

/** An interim, unless the attributes say otherwise. */
const read = (list, device) => readBare([...list, tlv(40, 3), tlv(44, 'a1')], device);
const recordOf = (...list) => read(list).record;

test('a Stop becomes a record', () => {
  const list = [
    tlv(40, 2),
    tlv(1, 'Amber@ISP.example'),
    tlv(4, [192, 0, 2, 10]),
    ADDRESS,
    tlv(46, 600),
    tlv(55, NOW - 1),
  ];
  expect(
    recordOf(...list, tlv(5, 0), tlv(61, 15), tlv(49, 4), vsa(3561, tlv(1, 'olt 1/2'), tlv(2, 'line9'))),
  ).toEqual({
    deviceId: 3,
    nas: '192.0.2.10',
    sessionId: 'a1',
    status: 'stop',
    at: (NOW - 1) * 1000,
    timeSource: 'device',
    sessionSeconds: 600,
    addresses: { ipv4: ['100.64.0.7'] },
    upload: null,
    download: null,
    child: false,
    details: {
      username: 'Amber@ISP.example',
      nasAddress: '192.0.2.10',
      nasPort: '0',
      nasPortType: 'Ethernet',
      terminateCause: 'Idle-Timeout',
      circuitId: 'olt 1/2',
      remoteId: 'line9',
    },
  });
});

test.each([
  [1, 'start'],
  [3, 'interim'],
  [7, 'on'],
  [8, 'off'],
  [9, 'other'],
  [15, 'other'],
])('status type %d is %s', (type, status) => {
  expect(read([tlv(40, type)])).toMatchObject({ record: { status }, problem: undefined });
});

test('a record with no status or session id is kept, but changes no session', () => {
  expect(readBare([tlv(44, 'a1')])).toMatchObject({
    record: { status: 'other' },
    problem: 'it has no Acct-Status-Type',
  });
  expect(readBare([tlv(40, 1)])).toMatchObject({
    record: { status: 'other' },
    problem: 'it has no Acct-Session-Id',
  });
  expect(readBare([tlv(40, 7)])).toMatchObject({ record: { status: 'on' }, problem: undefined });
});

test('an attribute of the wrong size is skipped and noted, and the record kept', () => {
  const { record, skipped } = read([
    tlv(8, [100, 64, 0, 7, 5]),
    tlv(46, [1]),
    tlv(123, [0, 64, 0x20]),
    tlv(1, 'amber'),
  ]);
  expect(record).toMatchObject({ status: 'interim', sessionSeconds: null, details: { username: 'amber' } });
  expect(record.addresses).toEqual({});
  expect(new Set(skipped)).toEqual(new Set([8, 46, 123]));
});

test("a VSA that does not parse, or is another vendor's, costs nothing else", () => {
  const odd = [
    tlv(26, [0, 0]),
    vsa(9, Buffer.from([1, 200, 65])),
    vsa(8164, Buffer.from([0, 1, 0, 5, 65])),
    vsa(14988, tlv(1, 'x')),
  ];
  expect(recordOf(...odd, vsa(10415, tlv(1, '001011'))).details).toEqual({ imsi: '001011' });
});

describe('the event time', () => {
  test.each([
    ['Event-Timestamp, with no delay subtracted', [tlv(55, NOW - 30), tlv(41, 30)], NOW - 30, 'device'],
    ['Event-Timestamp days old, from a relay catching up', [tlv(55, NOW - 9 * DAY)], NOW - 9 * DAY, 'device'],
    ['Event-Timestamp beside a garbled delay', [tlv(55, NOW), tlv(41, 2 ** 32 - 1)], NOW, 'device'],
    [
      'Event-Timestamp, marked, when its delay does not explain it',
      [tlv(55, NOW - 10_800), tlv(41, 0)],
      NOW - 10_800,
      'doubtful',
    ],
    ['receipt less the delay', [tlv(41, 30)], NOW - 30, 'arrival'],
    ['receipt, marked, for a garbled delay', [tlv(41, 2 ** 32 - 1)], NOW, 'doubtful'],
    ['receipt less the delay, marked, for 1970', [tlv(55, 900), tlv(41, 30)], NOW - 30, 'doubtful'],
    ['receipt, marked, for the future', [tlv(55, NOW + 3600)], NOW, 'doubtful'],
    [
      'receipt, marked, for weeks that the delay does not explain',
      [tlv(55, NOW - 20 * DAY), tlv(41, 0)],
      NOW,
      'doubtful',
    ],
  ])('is %s', (_, list, at, timeSource) => {
    expect(recordOf(...list)).toMatchObject({ at: at * 1000, timeSource });
  });

  test("is arrival on a device set so, and the NAS's time and lag are still kept", () => {
    expect(read([tlv(55, NOW - 100), tlv(41, 10)], { clock: 'arrival' })).toMatchObject({
      record: { at: (NOW - 10) * 1000, timeSource: 'arrival' },
      nasTime: (NOW - 100) * 1000,
      lag: 90_400,
    });
  });

  test('gives no start in 1970 when the clock was set in mid-session', () => {
    expect(recordOf(tlv(46, NOW - 50)).sessionSeconds).toBeNull();
  });
});

describe('counters', () => {
  test('add gigawords exactly, and say when they could wrap', () => {
    expect(recordOf(tlv(42, 2 ** 32 - 1), tlv(52, 2 ** 32 - 1), tlv(43, 7))).toMatchObject({
      upload: { total: '18446744073709551615', wrapsAt: null },
      download: { total: '7', wrapsAt: '4294967296' },
    });
  });

  test("follow the device's direction and unit", () => {
    expect(read([tlv(42, 3)], { swapsOctets: true, octetUnit: 1024 }).record).toMatchObject({
      upload: null,
      download: { total: '3072', wrapsAt: String(2 ** 42) },
    });
  });
});

describe('addresses', () => {
  const juniper = (reason) => vsa(4874, tlv(210, reason));
  const nokia = (...reasons) => vsa(6527, ...reasons.map((reason) => tlv(163, reason)));
  const ipv4 = ['100.64.0.7'];

  test.each([
    ['0.0.0.0', [tlv(8, 0)], {}],
    ['255.255.255.254', [tlv(8, 0xfffffffe)], {}],
    ['a netmask', [ADDRESS, tlv(9, 0xfffffff8)], { ipv4, subnet: ['100.64.0.0/29'] }],
    ['the mask of a segment shared with neighbours', [ADDRESS, tlv(9, 0xffffff00)], { ipv4, subnet: [] }],
    [
      'a wide mask on the base of its subnet',
      [tlv(8, 0x64400100), tlv(9, 0xffffff00)],
      { ipv4: ['100.64.1.0'], subnet: ['100.64.1.0/24'] },
    ],
    ['a host mask', [ADDRESS, tlv(9, 0xffffffff)], { ipv4, subnet: [] }],
    ['a mask of nearly everything', [ADDRESS, tlv(9, 0xff000000)], { ipv4, subnet: [] }],
    ['a mask with holes', [ADDRESS, tlv(9, 0xffff00ff)], { ipv4, subnet: [] }],
    [
      'routes',
      [tlv(22, '192.0.2.8/29 0.0.0.0 1'), tlv(22, '192.0.2.16 255.255.255.240 0.0.0.0')],
      { route: ['192.0.2.16/28', '192.0.2.8/29'] },
    ],
    ['a route that ends in NUL', [tlv(22, '192.0.2.8/29\0')], { route: ['192.0.2.8/29'] }],
    ['default routes', [tlv(22, '0.0.0.0/0 100.64.0.1'), tlv(99, '::/0')], {}],
    [
      'a prefix cut to its length',
      [tlv(123, [0, 56, ...V6.slice(0, 7)])],
      { delegatedPrefix: ['2001:db8:12:3400::/56'] },
    ],
    ['a prefix with host bits', [tlv(97, [0, 64, ...V6])], { ipv6Prefix: ['2001:db8:12:3400::/64'] }],
    ['empty and overlong prefixes', [tlv(97, [0, 0]), tlv(97, [0, 129, ...V6])], {}],
    [
      'one IPv6 address in two attributes',
      [tlv(168, V6), vsa(2011, tlv(158, V6))],
      { ipv6: ['2001:db8:12:3400::1'] },
    ],
    ["Juniper's IPv4 down", [ADDRESS, juniper(0x8)], { ipv4: [], subnet: [] }],
    [
      "Juniper's IPv6 down",
      [ADDRESS, juniper(0x20)],
      { ipv4, ipv6: [], ipv6Prefix: [], delegatedPrefix: [] },
    ],
    ["Juniper's down and up at once", [ADDRESS, juniper(0xc)], { ipv4, subnet: [] }],
    ["Nokia's delegated prefix down", [ADDRESS, nokia(9)], { ipv4, delegatedPrefix: [] }],
    ["Nokia's down and up at once", [ADDRESS, nokia(5, 4)], { ipv4, subnet: [] }],
    ['a Stop whose reason is that its address went down', [tlv(40, 2), ADDRESS, nokia(5)], { ipv4 }],
  ])('from %s', (_, list, addresses) => {
    expect(recordOf(...list).addresses).toEqual(addresses);
  });
});

describe('identity', () => {
  test('the NAS is its configured name, its address, its identifier, or the sender', () => {
    const [address, identifier] = [tlv(4, [192, 0, 2, 10]), tlv(32, 'bng1')];
    expect(read([address], { nasName: 'north' }).record.nas).toBe('north');
    expect(recordOf(identifier, address).nas).toBe('192.0.2.10');
    expect(recordOf(identifier, tlv(95, V6)).nas).toBe('2001:db8:12:3400::1');
    expect(recordOf(identifier, tlv(4, [127, 0, 0, 1])).nas).toBe('bng1');
    expect(recordOf().nas).toBe('192.0.2.9');
  });

  test.each([
    ['amber\0', 'amber\\x00'],
    ['jo\xe3o', 'jo\\xe3o'],
    ['jo\xc3\xa3o', 'joão'],
    ['', undefined],
  ])('the name %j is kept as %j', (sent, kept) => {
    expect(recordOf(tlv(1, sent)).details.username).toBe(kept);
  });

  test.each(['AA:BB:CC:00:11:22', 'aa-bb-cc-00-11-22', 'aabb.cc00.1122', 'aabb-cc00-1122', 'AABBCC001122'])(
    '%s is a MAC',
    (text) => {
      expect(normaliseMac(text)).toBe(MAC);
    },
  );

  test.each(['923001234567', '192.0.2.1', 'aa:bb-cc:00:11:22', 'aa:bb:cc:00:11', undefined])(
    '%s is not a MAC',
    (text) => {
      expect(normaliseMac(text)).toBeUndefined();
    },
  );

  test('the original is kept beside the MAC', () => {
    expect(recordOf(tlv(31, 'AABB.CC00.1122\0')).details).toEqual({
      macAddress: MAC,
      callingStationId: 'AABB.CC00.1122\\x00',
    });
  });

  test.each([
    [9, 1, 'client-mac-address=aabb.cc00.1122'],
    [4874, 56, 'aabb.cc00.1122'],
    [2011, 153, MAC],
    [6527, 27, MAC],
  ])('vendor %d gives the MAC in attribute %d', (vendor, type, text) => {
    expect(recordOf(tlv(31, 'line 9'), vsa(vendor, tlv(type, text))).details.macAddress).toBe(MAC);
  });

  test.each([
    ['a Cisco parent session id', [vsa(9, tlv(1, 'vrf-id=a'), tlv(1, 'parent-session-id=9'))], true],
    ['a Juniper service', [vsa(4874, tlv(83, 'video'))], true],
    ['a Huawei service with a parent', [vsa(2011, tlv(185, 'video')), tlv(50, '9')], true],
    ['a Huawei service alone', [vsa(2011, tlv(185, 'video'))], false],
    ['Acct-Multi-Session-Id alone', [tlv(50, '9')], false],
  ])('whether %s marks a child', (_, list, child) => {
    expect(recordOf(...list).child).toBe(child);
  });
});
