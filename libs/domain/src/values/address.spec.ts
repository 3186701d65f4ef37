import fc from 'fast-check';
import {
  addressBytes,
  addressFromBytes,
  isPrivateAddress,
  networkContains,
  parseAddress,
  parseNetwork,
} from './address';
import { seeded } from './arrivals.fixtures';

test.each([
  ['203.0.113.7', '203.0.113.7'],
  ['2001:0DB8:0:0:0:0:0:0001', '2001:db8::1'],
  ['2001:db8:0:0:1:0:0:1', '2001:db8::1:0:0:1'],
  ['2001:db8:1:2:3:4:5::', '2001:db8:1:2:3:4:5:0'],
  ['::', '::'],
  ['::ffff:203.0.113.7', '203.0.113.7'],
  ['::FFFF:cb00:7107', '203.0.113.7'],
  ['::203.0.113.7', '::cb00:7107'],
  ['64:ff9b::192.0.2.1', '64:ff9b::c000:201'],
])('%s is spelt %s', (text, canonical) => {
  expect(parseAddress(text)).toBe(canonical);
});

test.each([
  ...['', '010.0.0.1', '0x7f.0.0.1', '10.1', '3405803783', '256.0.0.1', '10.0.0.1\n', '10.0.0.1:80'],
  ...[
    'fe80::1%eth0',
    '::ffff:010.0.0.1',
    '1::2::3',
    ':::',
    '1:2:3',
    '00001::1',
    '1:2:3:4:5:6:7:8:9',
    ':1::2',
    '1::2:',
  ],
])('%j is not an address', (text) => {
  expect(parseAddress(text)).toBeNull();
});

test('an IPv6 address has one spelling, from bytes or from text, as an address or as a prefix', () => {
  const groups = fc.array(fc.constantFrom(0, 0, 1, 0xdb8), { minLength: 8, maxLength: 8 });
  fc.assert(
    fc.property(groups, (parts) => {
      const bytes = parts.flatMap((part) => [part >> 8, part & 255]);
      const address = addressFromBytes(Uint8Array.from(bytes));
      expect(addressBytes(address)).toEqual(bytes);
      expect(parseAddress(parts.map((part) => part.toString(16).padStart(4, '0')).join(':'))).toBe(address);
      expect(`[${address}]`).toBe(new URL(`http://[${address}]`).hostname);
      const [network] = parseNetwork(`${address}/64`).split('/');
      expect(parseAddress(network)).toBe(network);
    }),
    seeded(),
  );
});

test.each([
  ['100.64.3.7/10', '100.64.0.0/10'],
  ['100.64.3.7/32', '100.64.3.7'],
  ['2001:db8:12:34ff::1/56', '2001:db8:12:3400::/56'],
  ['::ffff:203.0.113.7/120', '203.0.113.0/24'],
  ['::ffff:203.0.113.7/24', null],
  ['10.0.0.0/', null],
  ['::/129', null],
])('the network %s is %s', (text, canonical) => {
  expect(parseNetwork(text)).toBe(canonical);
});

test.each([
  ['100.64.0.0/10', '100.127.255.255', true],
  ['100.64.0.0/10', '100.128.0.0', false],
  ['100.64.0.7', '100.64.0.7', true],
  ['0.0.0.0/0', '2001:db8::1', false],
])('%s contains %s: %s', (network, address, contains) => {
  expect(networkContains(network, address)).toBe(contains);
});

test('private ranges end where their RFCs say', () => {
  const inside = [
    '10.0.0.0',
    '172.16.0.0',
    '172.31.9.9',
    '192.168.0.1',
    '100.64.0.0',
    '100.127.9.9',
    'fd00::1',
  ];
  const outside = [
    '11.0.0.0',
    '172.15.9.9',
    '172.32.0.0',
    '100.63.9.9',
    '100.128.0.0',
    'fd::1',
    '2001:db8::1',
  ];
  expect([...inside, ...outside].filter(isPrivateAddress)).toEqual(inside);
});

test('the bytes of an IPv6 address are spelt as its text is', () => {
  const group = fc.oneof(fc.constantFrom(0, 0, 0, 0, 0xffff), fc.constant(0), fc.nat(0xffff));
  fc.assert(
    fc.property(fc.array(group, { minLength: 8, maxLength: 8 }), (groups) => {
      const bytes = Uint8Array.from(groups.flatMap((each) => [each >> 8, each & 255]));
      expect(addressFromBytes(bytes)).toBe(parseAddress(groups.map((each) => each.toString(16)).join(':')));
    }),
    { seed: 5952, numRuns: 3000 },
  );
});

test('an IPv6 address in lower case is spelt as it is in capitals, which the library reads', () => {
  const groups = fc.array(fc.constantFrom('', '0', '0', '1', 'a', '0b', 'db8'), { maxLength: 9 });
  fc.assert(
    fc.property(groups, (rest) => {
      const text = ['fd', ...rest].join(':');
      expect(parseAddress(text)).toBe(parseAddress(text.toUpperCase()));
    }),
    { seed: 20260314, numRuns: 3000 },
  );
});
