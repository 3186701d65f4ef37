// Every vendor's lines, and an operator's own, from the socket to a look-up.
import { setTimeout as sleep } from 'node:timers/promises';
import { addressBytes } from '#libs/domain';
import { until } from '#libs/harness';
import { linesOf, LOG_STYLES } from '#libs/simulator';
import { tlv } from '../libs/radius/src/packet.fixtures';
import { Site } from './support/site';
import { userWith } from './support/users';
import { at, login, PUBLIC, stay, T0 } from './support/wire';

const site = Site.forSuite({ HB_PURGE_SECONDS: '2' });
const call = (method, route, body = undefined, token = undefined) =>
  site.instance.call(method, route, { body, token });
const styleOf = (format, style) => LOG_STYLES.find((each) => each.format === format && each.style === style);
const deviceAt = async (address) =>
  (await site.list('/devices')).find(({ sources }) => sources.some((source) => source.address === address));
const purged = () =>
  until('the purge', async () => (await site.status()).connections.open === 0).then(() => site.settled());

const use = (privateIp, publicPort, started, ended, more = {}) => ({
  id: publicPort * 10 + Number(privateIp.at(-1)),
  privateIp,
  privatePort: 40000,
  publicIp: PUBLIC,
  publicPort,
  destinationIp: '192.0.2.80',
  destinationPort: 443,
  started: (T0 + started) * 1000,
  ended: (T0 + ended) * 1000,
  ...more,
});

describe('every vendor', () => {
  const cases = LOG_STYLES.map((style, index) => ({
    ...style,
    from: `127.0.1.${index + 1}`,
    name: `home${index}`,
    ip: style.ipv6 ? `2001:db8:${index + 1}00::1` : `100.64.1.${index + 1}`,
    port: 10_000 + index * 100,
  }));

  beforeAll(async () => {
    const delegated = (ip) => tlv(123, [0, 56, ...addressBytes(ip).slice(0, 7)]);
    await site.radius(
      cases.map(({ name, ip, ipv6 }) =>
        ipv6 ? login(name, null, 0).stop(9000, delegated(ip)) : stay(name, ip, 0, 9000),
      ),
    );
    // The end comes first, and everything twice.
    await Promise.all(
      cases.map((each) => {
        const lines = linesOf(each, use(each.ip, each.port, 100, 200)).reverse();
        return site.syslog([...lines, ...lines], each.from);
      }),
    );
    await site.settled();
  });

  test.each(cases)('$format, $style: is detected and answers', async ({ format, logs, from, name, port }) => {
    const asked = logs === 'block' ? port + 63 : port;
    expect(await site.who(asked, 99)).toBe('none');
    expect(await site.who(asked, 150)).toBe(`identified ${name}${logs === 'packet' ? '?' : ''}`);
    expect(await site.who(asked, 201)).toBe(logs === 'packet' ? `identified ${name}?` : 'none');
    expect((await deviceAt(from)).detectedFormat).toBe(format);
  });

  test('has each use stored once, whole', async () => {
    await purged();
    expect((await site.status()).syslog.unparsed).toBe(0);
    const stored = await site.connections({ privateIp: '100.64.1.0/24' });
    const flows = cases.filter(
      ({ logs, ipv6 }) => !ipv6 && (logs === 'connection' || logs === 'translation'),
    );
    expect(
      stored
        .filter(({ ended }) => ended !== null)
        .map(({ username, started, ended }) => [username, started, ended])
        .sort(),
    ).toEqual(flows.map(({ name }) => [name, at(100), at(200)]).sort());
    // Only the two packets of the router that logs no closes are left as halves.
    expect(stored.filter(({ ended }) => ended === null)).toHaveLength(2);
  });
});

describe("a format's habits", () => {
  const [AMBER, BASIL] = ['100.64.2.1', '100.64.2.2'];
  const packet = (ip, port, seconds, more = {}) =>
    linesOf(styleOf('mikrotik', 'v7'), use(ip, port, seconds, seconds, more))[0];

  beforeAll(() => site.radius([stay('amber', AMBER, 0, 20_000), stay('basil', BASIL, 0, 20_000)]));

  test('a router that logs no closes and shares ports, even after it is replaced', async () => {
    const from = '127.0.2.1';
    await site.syslog(
      [packet(AMBER, 2000, 100), packet(BASIL, 2000, 200, { destinationIp: '192.0.2.99' })],
      from,
    );
    const expectAnswers = async () => {
      expect(await site.who(2000, 100)).toBe('identified amber');
      expect(await site.who(2000, 300)).toBe('ambiguous amber basil');
      expect(await site.who(2000, 300, { destinationIp: '192.0.2.80' })).toBe('identified amber?');
      expect(await site.who(2000, 5550)).toBe('identified basil?');
      expect(await site.who(2000, 5601)).toBe('none');
    };
    await expectAnswers();
    await site.syslog(linesOf(styleOf('cisco-asa', 'translations'), use(AMBER, 2001, 9000, 9001)), from);
    await purged();
    const device = await deviceAt(from);
    expect(device.detectedFormat).toBe('cisco-asa');
    await expectAnswers();
    await call('PATCH', `/devices/${device.id}`, { sharesPorts: false });
    expect(await site.who(2000, 300)).toBe('identified basil?');
  });

  test('a close with its duration stands alone, and supersedes reports of progress', async () => {
    const [gate, flow] = [styleOf('fortigate', 'traffic'), use(AMBER, 2100, 100, 700)];
    const progress = (seconds) =>
      gate.line(flow, true, (T0 + seconds) * 1000).replace('0000000015', '0000000020');
    await site.syslog([progress(220), progress(340)], '127.0.2.2');
    expect(await site.who(2100, 150)).toBe('identified amber?');
    await site.syslog([linesOf(gate, flow)[1]], '127.0.2.2');
    await purged();
    expect(await site.connections({ publicPort: 2100 })).toMatchObject([
      { started: at(100), ended: at(700), bytes: 1800 },
    ]);
  });

  test('a flow logged as a connection and inside a block has one holder', async () => {
    const lines = ['plain', 'blocks'].flatMap((style) =>
      linesOf(styleOf('juniper-srx', style), use(AMBER, 2200, 100, 200)),
    );
    await site.syslog(lines, '127.0.2.3');
    expect(await site.who(2200, 150)).toBe('identified amber');
  });

  test('a translation that began with a DNS query is kept, and serves any remote host', async () => {
    await site.syslog(
      linesOf(styleOf('a10', 'CEF ports'), use(AMBER, 2300, 100, 200, { destinationPort: 53 })),
      '127.0.2.4',
    );
    expect(await site.who(2300, 150, { destinationIp: '192.0.2.99', destinationPort: 443 })).toBe(
      'identified amber',
    );
  });

  test('behind a relay, each device has its own format, named by the header or the body', async () => {
    const from = '127.0.2.5';
    await site.instance.api('/devices', { sources: [from], relay: true });
    await sleep(1100);
    const styles = [
      styleOf('fortigate', 'traffic'),
      styleOf('juniper-mx', 'sessions'),
      styleOf('cisco-xr', 'sessions'),
    ];
    await site.syslog(
      styles.flatMap((style, index) => linesOf(style, use(AMBER, 2400 + index, 100, 200))),
      from,
    );
    const behind = (await site.list('/devices')).filter(
      ({ sources: [source] }) => source.address === from && source.hostname,
    );
    expect(
      behind.map(({ sources, detectedFormat }) => `${sources[0].hostname} ${detectedFormat}`).sort(),
    ).toEqual(['crs cisco-xr', 'gate fortigate', 'mx juniper-mx']);
  });

  test('a router that logs only before NAT is told so', async () => {
    await site.syslog(
      [`firewall,info srcnat: in:a out:b, proto UDP, ${AMBER}:1->192.0.2.80:443, len 60`],
      '127.0.2.6',
    );
    expect(await site.list(`/devices/${(await deviceAt('127.0.2.6')).id}/samples`)).toMatchObject([
      { reason: 'no-translation', detail: expect.stringContaining('forward chain') },
    ]);
  });
});

describe('a port block', () => {
  const [CEDAR, DAISY, MONTHS] = ['100.64.3.1', '100.64.3.2', 100 * 86_400];
  const from = '127.0.3.1';

  beforeAll(() => site.radius([login('cedar', CEDAR, -MONTHS).stop(9000), stay('daisy', DAISY, 0, 9000)]));

  test('is held for months, through the purge, for its own protocol', async () => {
    const batches = styleOf('a10', 'CEF batches');
    const [allocated, freed] = linesOf(batches, use(CEDAR, 3000, 100 - MONTHS, 5000));
    await site.syslog([allocated, linesOf(batches, use(DAISY, 3000, 100, 0))[0].replace('TCP', 'UDP')], from);
    await purged();
    expect(await site.who(3010, 500)).toBe('ambiguous cedar daisy');
    expect(await site.who(3010, 500, { protocol: 'tcp' })).toBe('identified cedar?');
    await site.syslog([freed], from);
    expect(await site.who(3010, -MONTHS / 2)).toBe('identified cedar');
  });

  test('whose allocation was missed reaches back to its session, or to the holder before', async () => {
    const blocks = styleOf('juniper-mx', 'blocks');
    // Released two minutes after the subscriber left.
    await site.syslog([linesOf(blocks, use(DAISY, 3100, 0, 9120))[1]], from);
    expect(await site.who(3110, 500)).toBe('identified daisy?');
    expect((await site.lookup(3110, 500)).warnings.map(({ code }) => code)).toEqual(['start-unknown']);
    expect(await site.who(3110, -60)).toBe('none');
    await site.syslog(linesOf(blocks, use(CEDAR, 3100, 100, 600)), from);
    expect(await site.who(3110, 500)).toBe('identified cedar');
    expect(await site.who(3110, 700)).toBe('identified daisy?');
  });

  test('whose allocation was missed is repaired by a line that tells when it was', async () => {
    const [allocated] = linesOf(styleOf('juniper-srx', 'blocks'), use(DAISY, 3200, 100, 0));
    const interim = allocated.replace('_ALLOC', '_INTERIM').replace(/^<134>.{15}/, at(1900));
    await site.syslog(
      [interim, linesOf(styleOf('fortigate', 'blocks'), use(DAISY, 3300, 100, 1900))[1]],
      from,
    );
    for (const port of [3210, 3310]) {
      expect(await site.who(port, 99)).toBe('none');
      expect(await site.who(port, 1000)).toBe('identified daisy');
    }
  });
});

describe('a custom format', () => {
  const from = '127.0.4.1';
  const sides = '{protocol} {privateIp}/{privatePort} as {publicIp}/{publicPort} at {time}';
  const rules = [
    { event: 'open', pattern: `mapped ${sides}` },
    { event: 'close', pattern: `unmapped ${sides}` },
  ];
  const line = (event, port, seconds) =>
    `<14>edge: ${event} udp 100.64.4.1/5000 as ${PUBLIC}/${port} at ${T0 + seconds}`;

  test('is tried on pasted lines before it is saved', async () => {
    const lines = [line('unmapped', 4000, 9), line('mapped', 70_000, 9), 'something else'];
    expect((await site.instance.api('/formats/try', { rules, lines })).items).toMatchObject([
      { outcome: 'read', rule: 1, time: at(9), events: [{ kind: 'close', protocol: 17, publicPort: 4000 }] },
      { outcome: 'unreadable', rule: 0, note: 'a port is above 65535' },
      { outcome: 'unknown' },
    ]);
    const detected = await site.instance.api('/formats/try', {
      lines: linesOf(styleOf('nokia', 'blocks'), use('100.64.4.1', 4000, 1, 2)),
    });
    expect(detected.items[0]).toMatchObject({
      format: 'nokia',
      events: [{ kind: 'block-open', lastPort: 4063 }],
    });
  });

  test.each([
    [
      'POST',
      '/formats',
      { name: 'x', rules: [{ event: 'open', pattern: '{privateIp}' }] },
      400,
      /rules.0.pattern needs \{privatePort\}/,
    ],
    ['POST', '/formats', { name: 'x', rules: [{ event: 'ignore', pattern: 'a\0' }] }, 400, /rules.0.pattern/],
    ['POST', '/formats', { name: 'Edge NAT', rules }, 400, /lower-case/],
    ['POST', '/formats', { name: 'mikrotik', rules }, 409, /taken/],
    ['PATCH', '/formats/mikrotik', { rules }, 409, /built-in/],
    ['DELETE', '/formats/absent', undefined, 404, /no such format/],
    ['POST', '/formats/try', { format: 'absent', lines: ['a'] }, 400, /one of/],
  ])('%s %s %j is refused', async (method, route, body, status, detail) => {
    expect(await call(method, route, body)).toMatchObject({
      status,
      body: { detail: expect.stringMatching(detail) },
    });
  });

  test('is defined only by those who manage devices', async () => {
    const { token } = await userWith(site.instance, ['devices.read']);
    expect((await call('GET', '/formats/mikrotik', undefined, token)).body.setup).toContain(
      'remote={address}',
    );
    expect((await call('POST', '/formats', { name: 'edge', rules }, token)).status).toBe(403);
  });

  test("is read by the agent's port filter", async () => {
    const pattern = `asked {destinationIp}/{destinationPort} ${sides}`;
    await site.instance.api('/formats', { name: 'asked', rules: [{ event: 'open', pattern }] });
    let port = 4100;
    await until('a query to be filtered', async () => {
      const before = (await site.status()).syslog.filtered;
      await site.syslog([line('asked 192.0.2.53/53', port++, 100)], '127.0.4.2');
      return (await site.status()).syslog.filtered > before;
    });
    // The correlator's formats are up to a second old.
    await sleep(1100);
    await site.syslog([line('asked 192.0.2.53/443', 53, 100)], '127.0.4.2');
    expect(await site.who(53, 100)).not.toBe('none');
  });

  test('reaches the correlator without a restart, and so do its change and its deletion', async () => {
    const sendSoon = (lines) => sleep(1100).then(() => site.syslog(lines, from));
    await site.radius([stay('elder', '100.64.4.1', 0, 9000)]);
    expect(await site.instance.api('/formats', { name: 'edge', rules })).toMatchObject({
      builtIn: false,
      logsCloses: true,
    });
    await sendSoon([line('mapped', 4000, 100), line('unmapped', 4000, 200)]);
    expect(await site.who(4000, 150)).toBe('identified elder');

    const { id, detectedFormat } = await deviceAt(from);
    expect(detectedFormat).toBe('edge');
    await call('PATCH', `/devices/${id}`, { format: 'edge' });
    await call('PATCH', '/formats/edge', { rules: [{ event: 'open', pattern: `seen ${sides}` }] });
    await sendSoon([line('seen', 4001, 100)]);
    expect(await site.who(4001, 100)).toBe('identified elder');
    expect(await site.who(4001, 5501)).toBe('none');

    expect((await call('DELETE', '/formats/edge')).status).toBe(409);
    await call('PATCH', `/devices/${id}`, { format: null });
    expect((await call('DELETE', '/formats/edge')).status).toBe(204);
    await sendSoon([line('seen', 4002, 100)]);
    expect(await site.who(4002, 100)).toBe('none');
    expect(await site.who(4000, 150)).toBe('identified elder');
  });
});
