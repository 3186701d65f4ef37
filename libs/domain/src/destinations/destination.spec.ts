import fc from 'fast-check';
import { readMac } from '../input/read-mac';
import { networkContains, parseAddress, parseNetwork, prefixLength } from '../values/address';
import { NetworkMap } from '../values/network-map';
import { Labeller } from './destination';
import { portsText, readPortRanges } from './port-ranges';

const labeller = new Labeller(
  [
    ['Mail', '0.0.0.0/0', '25'],
    ['Cloud', '192.0.2.0/24 2001:db8::/32', ''],
    ['Cloud web', '192.0.2.0/24', '80, 443, 8000-8100'],
    ['Cloud TLS', '192.0.2.0/24', '443'],
    ['Host', '192.0.2.7', ''],
    ['Same host', '192.0.2.7', ''],
    ['Resolver', '192.0.2.53 2001:db8::53', '53'],
  ].map(([name, addresses, ports], id) => ({
    id,
    name,
    category: null,
    addresses: addresses.split(' '),
    ports: readPortRanges('ports', ports),
  })),
);

test.each([
  ['192.0.2.7', 443, 'Host'],
  ['192.0.2.8', 443, 'Cloud TLS'],
  ['192.0.2.8', 8100, 'Cloud web'],
  ['192.0.2.8', 25, 'Cloud'],
  ['192.0.2.53', 53, 'Resolver'],
  ['192.0.2.53', 80, 'Cloud web'],
  ['192.0.2.53', null, 'Cloud'],
  ['203.0.113.1', 25, 'Mail'],
  ['203.0.113.1', 26, undefined],
  ['2001:db8::53', 53, 'Resolver'],
  ['2001:db8::54', 53, 'Cloud'],
  ['2001:db9::1', 25, undefined],
  [null, 25, undefined],
])('%s port %s is named %s', (address, port, name) => {
  expect(labeller.label(address, port)?.name).toBe(name);
});

test('a network map finds what comparing with every network finds', () => {
  const address = fc.oneof(fc.ipV4(), fc.ipV6()).map(parseAddress);
  const hosts = fc.array(fc.tuple(address, fc.nat(128)), { minLength: 1 });
  fc.assert(
    fc.property(hosts, (pairs) => {
      const networks = [
        ...new Set(pairs.map(([ip, bits]) => parseNetwork(`${ip}/${ip.includes(':') ? bits : bits % 33}`))),
      ].sort((a, b) => prefixLength(b) - prefixLength(a));
      const map = new NetworkMap(networks.toReversed().map((network) => [network, network]));
      for (const [ip] of pairs)
        expect(map.containing(ip)).toEqual(networks.filter((network) => networkContains(network, ip)));
    }),
    { seed: 1 },
  );
});

test('ports are read as people list them', () => {
  const read = (text) => readPortRanges('ports', text).map(portsText);
  expect(read('443.0; 80 81|8000 – 8100,8050')).toEqual(['80-81', '443', '8000-8100']);
  expect(read(' Any ')).toEqual([]);
  for (const bad of ['65536', '90-80', 'https', '8,080', '80.443', '-1'])
    expect(() => read(bad)).toThrow('is neither');
});

test('a MAC address is read in any usual spelling, and nothing else is', () => {
  const spellings = [
    '0A-1B-2C-03-04-05',
    '0a1b.2c03.0405',
    '0a1b2c-030405',
    ' 0A1B2C030405',
    'a:1b:2c:3:4:5',
  ];
  for (const text of spellings) expect(readMac('mac', text)).toBe('0a:1b:2c:03:04:05');
  for (const text of ['', ':::::', '0a:1b:2c:03:04', '0a1b2.c03.0405', '0g1b2c030405'])
    expect(() => readMac('mac', text)).toThrow('must be a MAC address');
});
