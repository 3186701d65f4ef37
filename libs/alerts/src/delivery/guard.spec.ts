// Nothing here can connect: the guard is pure, and every resolver is the test's own.
import fc from 'fast-check';
import { allowedAddresses, isForbidden, readHost, readWebhookUrl } from './guard';

const resolvingTo =
  (...addresses) =>
  async () =>
    addresses.map((address) => ({ address }));

test('every link-local address is forbidden, however IPv6 carries it', () => {
  fc.assert(
    fc.property(fc.nat(255), fc.nat(255), (c, d) => {
      const [dotted, group] = [`169.254.${c}.${d}`, (c * 256 + d).toString(16)];
      const spellings = [
        dotted,
        `::ffff:${dotted}`,
        `::FFFF:A9FE:${group}`,
        `::${dotted}`,
        `64:ff9b::${dotted}`,
        `2002:a9fe:${group}::1`,
        `fe80::${group}`,
        `febf::${group}`,
        `fe80::${group}%eth0`,
      ];
      expect(spellings.filter((address) => !isForbidden(address))).toEqual([]);
    }),
    { seed: 1 },
  );
});

test.each([
  '0.0.0.0',
  '::',
  '224.0.0.1',
  '255.255.255.255',
  'ff02::1',
  'fd00:ec2::254',
  '168.63.129.16',
  '192.0.0.192',
  'not an address',
])('%s is forbidden', (address) => expect(isForbidden(address)).toBe(true));

test.each([
  '127.0.0.1',
  '::1',
  '10.1.2.3',
  '169.253.255.255',
  '169.255.0.0',
  '2001:db8::1',
  '64:ff9b::192.0.2.1',
])('%s is allowed', (address) => expect(isForbidden(address)).toBe(false));

test('a name is refused if any of its addresses is forbidden', async () => {
  await expect(allowedAddresses('noc.example.org', resolvingTo('192.0.2.1', '169.254.1.1'))).rejects.toThrow(
    'noc.example.org leads to 169.254.1.1',
  );
  expect(await allowedAddresses('noc.example.org', resolvingTo('192.0.2.1'))).toEqual(['192.0.2.1']);
});

test('an address is judged itself, and not by a resolver', async () => {
  await expect(allowedAddresses('169.254.1.1', resolvingTo('192.0.2.1'))).rejects.toThrow('link-local');
});

test.each([
  ['http://169.254.1.1/', 'link-local'],
  ['http://2851995905/', 'link-local'],
  ['http://0xa9.0xfe.1.1/', 'link-local'],
  ['https://[::ffff:169.254.1.1]:8443/', 'link-local'],
  ['http://[fe80::1]/', 'link-local'],
  ['ftp://noc.example.org/', 'must be a URL'],
  ['noc.example.org/hook', 'must be a URL'],
  ['https://user:word@noc.example.org/', 'no user name or password'],
  ['https://noc.example.org/a\r\nb', 'control characters'],
])('the URL %j is refused', (url, why) => expect(() => readWebhookUrl('url', url)).toThrow(why));

test('a host is a name or a plain address', () => {
  expect([' Relay.Example.org ', '[2001:DB8::1]'].map((host) => readHost('host', host))).toEqual([
    'relay.example.org',
    '2001:db8::1',
  ]);
  for (const host of ['', 'relay.example.org:25', '2851995905', '0xa9fe0101', 'fe80::1%eth0', 'a b'])
    expect(() => readHost('host', host)).toThrow('must be a host name');
  expect(() => readHost('host', '169.254.1.1')).toThrow('link-local');
});
