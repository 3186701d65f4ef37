import fc from 'fast-check';
import { InvalidInput } from '../values/invalid-input';
import { ipv4ToNumber, readAddressRange } from './address-range';
import { clashOf, lastPortOf, segmentOf, shareOf, sharesAt } from './plan';
import { readRouterOsPlan } from './routeros-plan';

const SEEDED = { seed: 7, numRuns: 200 };
const plan = (layout, inside, outside, more = {}) =>
  segmentOf({
    layout,
    privateAddresses: readAddressRange('privateAddresses', inside),
    publicAddresses: readAddressRange('publicAddresses', outside),
    firstPort: 1024,
    lastPort: 65535,
    dynamicShares: 0,
    ...more,
  });
const given = (segment, address) => {
  const { publicIp, firstPort, lastPort } = shareOf(segment, ipv4ToNumber(address));
  return `${publicIp} ${firstPort}-${lastPort}`;
};

test("RFC 7422's example", () => {
  const segment = plan('sequential', '198.51.100.1-198.51.100.14', '192.0.2.1', { dynamicShares: 2 });
  expect(['1', '2', '14'].map((host) => given(segment, `198.51.100.${host}`))).toEqual([
    '192.0.2.1 1024-5055',
    '192.0.2.1 5056-9087',
    '192.0.2.1 53440-57471',
  ]);
  expect(sharesAt(segment, ipv4ToNumber('192.0.2.1'), 57472)).toEqual([]);
});

test('under netmap the address picks the host, and the port the prefix', () => {
  const segment = plan('netmap', '100.64.0.0/22', '203.0.113.0/27');
  expect(given(segment, '100.64.0.5')).toBe('203.0.113.5 1024-3039');
  expect(given(segment, '100.64.0.37')).toBe('203.0.113.5 3040-5055');
});

test.each([
  ['100.64.0.1/22', '203.0.113.0/27', {}, /must begin its network/],
  ['100.64.0.9-100.64.0.1', '203.0.113.0', {}, /lower address first/],
  ['2001:db8::/64', '203.0.113.0', {}, /IPv4/],
  ['100.64.0.0/10', '203.0.113.0', {}, /too few/],
  ['100.64.0.0/22', '203.0.113.0/27', { subscribersPerAddress: 31 }, /at least 32/],
  ['100.64.0.0/22', '203.0.113.0/27', { portsPerSubscriber: 2048 }, /at most 2016/],
  ['100.64.0.0/22', '203.0.113.0/27', { portsPerSubscriber: 1000 }, /32 would spread .* 64 would fill/],
])('%s on %s with %j is refused', (inside, outside, more, problem) => {
  expect(() => plan('sequential', inside, outside, more)).toThrow(problem);
});

const segments = fc
  .tuple(fc.constantFrom('sequential', 'netmap'), fc.nat(20), fc.nat(3), fc.nat(3), fc.nat(900), fc.nat(2))
  .map(([layout, hosts, first, more, firstPort, dynamicShares]) =>
    plan(layout, `10.0.0.250-10.0.1.${hosts}`, `203.0.113.${first}-203.0.113.${first + more}`, {
      firstPort,
      lastPort: firstPort + 500,
      dynamicShares,
    }),
  );
const sharesOf = (segment) =>
  Array.from({ length: segment.private.last - segment.private.first + 1 }, (_, index) =>
    shareOf(segment, segment.private.first + index),
  );

test('the two directions agree, and stay inside the plan', () => {
  fc.assert(
    fc.property(segments, (segment) => {
      for (const share of sharesOf(segment)) {
        const at = (port) => sharesAt(segment, ipv4ToNumber(share.publicIp), port);
        expect([at(share.firstPort), at(share.lastPort)]).toEqual([[share], [share]]);
        expect(share.lastPort).toBeLessThanOrEqual(lastPortOf(segment));
      }
    }),
    SEEDED,
  );
});

test('two plans clash exactly when some port is in both', () => {
  const overlap = (a, b) =>
    a.publicIp === b.publicIp && a.firstPort <= b.lastPort && b.firstPort <= a.lastPort;
  fc.assert(
    fc.property(segments, segments, (a, b) => {
      const others = sharesOf(b);
      expect(clashOf(a, b) !== undefined).toBe(
        sharesOf(a).some((one) => others.some((other) => overlap(one, other))),
      );
    }),
    SEEDED,
  );
});

describe('a RouterOS export', () => {
  const SCRIPT = String.raw`# 2026-03-04 14:05:09 by RouterOS 7.14
/ip firewall nat
add action=jump chain=srcnat jump-target=cgn src-address=100.64.0.0/24
add action=netmap chain=cgn comment="first to-ports=1-2" protocol=tcp src-address=\
    100.64.0.0/27 to-addresses=203.0.113.0/27 to-ports=1024-2046
add action=netmap chain=cgn protocol=udp src-address=100.64.0.0/27 \
    to-addresses=203.0.113.0/27 to-ports=1024-2046
add action=netmap chain=cgn src-address=100.64.0.0/27 to-addresses=203.0.113.0/27
add action=src-nat chain=cgn protocol=udp src-address=100.64.0.40 to-addresses=203.0.113.1 to-ports=2047-3069
add action=src-nat chain=cgn disabled=yes protocol=udp src-address=100.64.0.41 to-addresses=203.0.113.1 to-ports=2047-3069`;
  const read = (script) => readRouterOsPlan('script', script);

  test.each(['\n', '\r\n'])('gives its ranges, with lines ending in %j', (ending) => {
    const { segments, passedOver } = read(SCRIPT.replaceAll('\n', ending));
    expect([segments.map(({ protocol }) => protocol), passedOver]).toEqual([[null, 17], 3]);
    expect(given(segments[0], '100.64.0.9')).toBe('203.0.113.9 1024-2046');
    expect(given(segments[1], '100.64.0.40')).toBe('203.0.113.1 2047-3069');
  });

  test.each([
    ['disabled=yes ', '', /same public ports in lines 9 and 10/],
    ['src-address=100.64.0.40', '', /line 9: src-address is missing/],
    ['100.64.0.40', '100.64.0.40/30', /line 9: to-addresses must be one address for each/],
    ['src-address=100.64.0.40', 'dst-port=53 src-address=100.64.0.40', /line 9: dst-port is a condition/],
    ['src-address=100.64.0.0/27', 'src-address=100.64.0.1-100.64.0.32', /line 6: .*keeps the host bits/],
    [SCRIPT, 'hello', /has no netmap/],
  ])('is refused with %s changed', (old, put, problem) =>
    expect(() => read(SCRIPT.replace(old, put))).toThrow(problem),
  );

  test('mutated, gives sound ranges or says what is wrong', () => {
    const edit = fc.tuple(
      fc.nat(SCRIPT.length),
      fc.nat(4),
      fc.string({ unit: fc.constantFrom(...'"\\\n=/- 09.!'), maxLength: 3 }),
    );
    const isSound = (script) => {
      try {
        return read(script).segments.every(
          (segment) => segment.portsEach > 0 && lastPortOf(segment) <= 65535,
        );
      } catch (error) {
        return error instanceof InvalidInput;
      }
    };
    fc.assert(
      fc.property(fc.array(edit, { maxLength: 4 }), (edits) =>
        isSound(
          edits.reduce((text, [at, cut, put]) => text.slice(0, at) + put + text.slice(at + cut), SCRIPT),
        ),
      ),
      { ...SEEDED, numRuns: 2000 },
    );
  });
});
