// Every road to a subscriber but plain RADIUS, from socket, request or file to the answer.
import { spawnSync } from 'node:child_process';
import dgram from 'node:dgram';
import { once } from 'node:events';
import { until } from '#libs/harness';
import { tlv, vsa } from '../libs/radius/src/packet.fixtures';
import { withFreeRadius } from './support/freeradius';
import { Site } from './support/site';
import { userWith, userWithRoles } from './support/users';
import { asa, at, ipv4, login, PUBLIC, stay, T0 } from './support/wire';

const site = Site.forSuite();
const call = (method, route, body?, token?) => site.instance.call(method, route, { body, token });

const record = (name, ip, status, seconds, more = {}) => ({
  'Acct-Status-Type': status,
  'Acct-Session-Id': `id-${name}`,
  'User-Name': name,
  'NAS-IP-Address': '192.0.2.1',
  'Framed-IP-Address': ip,
  'Event-Timestamp': T0 + seconds,
  'Acct-Session-Time': seconds,
  ...more,
});

async function submit(...records) {
  const receipt = await site.instance.api('/accounting', records);
  await site.settled();
  return receipt;
}

const evidenceAt = async (...question) => (await site.lookup(...question)).candidates[0].evidence[0];

const huawei = (first, update?) =>
  vsa(
    2011,
    tlv(161, ipv4(PUBLIC)),
    tlv(162, first),
    tlv(163, first + 99),
    ...(update === undefined ? [] : [tlv(165, update)]),
  );

describe('POST /accounting', () => {
  test('names a subscriber, and stores a record once by whichever road it comes', async () => {
    await site.syslog(asa('100.64.1.1', 1001, 100, 200));
    const records = [record('amber', '100.64.1.1', 'Start', 0), record('amber', '100.64.1.1', 'Stop', 900)];
    expect(await submit(...records, ...records)).toEqual({
      accepted: 4,
      rejected: 0,
      errors: [],
      ignoredAttributes: [],
    });
    await site.radius([stay('amber', '100.64.1.1', 0, 900, { id: 'id-amber' })]);
    expect(await site.who(1001, 150)).toBe('identified amber');
    expect(
      await site.instance.sql(`SELECT FROM accounting_records WHERE session_id = 'id-amber'`),
    ).toHaveLength(2);
    // The agent answers before it reports its count.
    await until('the count', async () => (await site.status()).radius.received >= 5);
    expect((await site.status()).radius).toMatchObject({ received: 5, queued: 5, applied: 5 });
  });

  test('takes the good records, and names the fault of each other', async () => {
    const good = record('basil', '100.64.1.2', 'Stop', 900, { 'Service-Type': 'Framed-User' });
    const receipt = await submit({ ...good, 'Framed-IP-Address': '1.2.3' }, good, 7, {
      ...good,
      'Acct-Session-Id': null,
    });
    expect(receipt).toMatchObject({ accepted: 1, rejected: 3, ignoredAttributes: ['Service-Type'] });
    expect(receipt.errors.map(({ index, field }) => `${index} ${field}`)).toEqual([
      '0 Framed-IP-Address',
      '2 record',
      '3 Acct-Session-Id',
    ]);
    expect(await site.sessions({ username: 'basil' })).toHaveLength(1);
  });

  test('has its limits and its own permission', async () => {
    const many = (length) => Array.from({ length }, (_, index) => record(`many${index}`, null, 'Start', 0));
    const sender = await userWith(site.instance, ['accounting.submit']);
    const clerk = await userWithRoles(site.instance, ['Search']);
    const sent = [
      [many(500), sender.token],
      [many(1), clerk.token],
      [{}],
      [[{}]],
      [many(5001)],
      [['x'.repeat(3e6)]],
    ];
    const statuses = [];
    for (const [body, token] of sent) statuses.push((await call('POST', '/accounting', body, token)).status);
    expect(statuses).toEqual([200, 403, 400, 422, 400, 413]);
  });
});

const has = (program) => !spawnSync(program, ['-v']).error;

(has('freeradius') && has('rsyslogd') ? describe : describe.skip)(
  'FreeRADIUS, set up as in the manual',
  () => {
    test.each([
      ['relay', '100.64.2.1', 2000],
      ['log', '100.64.2.2', 2100],
    ])('%s', async (road, privateIp, first) => {
      const session = login(`${road}", Framed-IP-Address = 10.0.0.1\\\xe3`, privateIp, 0);
      const packets = [
        session.start(huawei(first)),
        session.stop(900, tlv(42, 5), tlv(52, 1), vsa(10415, tlv(1, `00101${first}`))),
      ];
      await withFreeRadius(road, site.instance.settings, async (port) => {
        const nas = dgram.createSocket('udp4').unref();
        for (const packet of packets) {
          nas.send(packet, port, '127.0.0.1');
          await once(nas, 'message');
        }
        nas.close();
        await until('the Stop', async () => (await site.sessions({ privateIp }))[0]?.ended, 40);
      });
      await site.settled(road === 'log' ? packets.length : 0);
      expect(await site.sessions({ privateIp })).toMatchObject([
        { started: at(0), ended: at(900), uploadBytes: 2 ** 32 + 5, imsi: `00101${first}`, nas: '192.0.2.1' },
      ]);
      // The relay states a delay that does not explain a record two days old, so its answer is not certain.
      expect(await site.who(first + 50, 400)).toMatch(
        `identified ${road}", Framed-IP-Address = 10.0.0.1\\\\xe3`,
      );
    });
  },
);

test('accounting and NAT logs share a syslog connection, and a line cut short is counted', async () => {
  const line = `<134>Mar  4 14:05:09 aaa radiusd[7]: hummingbird-accounting: Event-Timestamp = ${T0 + 900}, Acct-Status-Type = Stop, Acct-Session-Id = "c", Acct-Session-Time = 900, User-Name = "cedar", Framed-IP-Address = 100.64.2.33, End = 1`;
  await site.syslog([line.slice(0, -10), ...asa('100.64.2.33', 2201, 100, 200), line]);
  expect(await site.who(2201, 150)).toBe('identified cedar');
  expect((await site.status()).syslog.unparsed).toBe(1);
});

describe('port blocks in accounting', () => {
  test.each([
    ['in order', 3000, (packets) => packets],
    ['backwards', 4000, (packets) => packets.toReversed()],
  ])('are allocated, released and ended by the Stop, %s', async (_, first, order) => {
    const [dana, eli] = [
      login('dana', `100.64.3.${first / 1000}`, 0),
      login('eli', `100.64.4.${first / 1000}`, 0),
    ];
    await site.radius(
      order([
        dana.start(huawei(first)),
        dana.interim(100, huawei(first + 100, 0)),
        dana.interim(100, huawei(first + 200, 0)),
        dana.interim(300, huawei(first + 100, 1)),
        dana.stop(900),
        eli.interim(400, huawei(first + 100, 0)),
        eli.interim(1000),
      ]),
    );
    const asked = [
      [0, 800],
      [99, 901],
      [100, 50],
      [100, 200],
      [100, 350],
      [199, 800],
      [199, 1100],
      [200, 800],
    ];
    expect(await Promise.all(asked.map(([port, time]) => site.who(first + port, time)))).toEqual([
      'identified dana',
      'none',
      'none',
      'identified dana',
      'none',
      'identified eli',
      'identified eli?',
      'identified dana',
    ]);
  });

  test('one that a later list leaves out is no longer certain', async () => {
    const fay = login('fay', '100.64.3.9', 0);
    await site.radius([fay.start(huawei(5000)), fay.interim(300, huawei(5100, 3)), fay.stop(900)]);
    expect([await site.who(5000, 600), await site.who(5100, 600)]).toEqual([
      'identified fay?',
      'identified fay',
    ]);
  });

  test("Nokia's NAT session gives the block, and the login the name", async () => {
    const nat = login('LSN44@100.64.3.10', '100.64.3.10', 100);
    const range = vsa(6527, tlv(121, `${PUBLIC} 5200-5299,5400-5499 router base`));
    await site.radius([nat.start(range), nat.stop(500, range), stay('gil', '100.64.3.10', 0, 900)]);
    expect([await site.who(5450, 300), await site.who(5300, 300)]).toEqual(['identified gil', 'none']);
  });
});

describe('static assignments', () => {
  const assign = (username, address, more = {}) =>
    call('POST', '/assignments', { username, address, since: at(0), ...more });
  const upload = (text, fields = {}) => {
    const form = new FormData();
    form.set('file', new Blob([text]), 'lines.csv');
    for (const [name, value] of Object.entries(fields)) form.set(name, value);
    return call('POST', '/assignments/import', form);
  };

  test('count as sessions in look-ups, searches, summaries and SQL, and follow every change', async () => {
    await site.syslog([...asa('100.64.5.2', 6001, 100, 200), ...asa('100.64.5.2', 6002, 700, 800)]);
    const { id } = (await assign('acme', '100.64.5.0/29', { note: 'Order 4711' })).body;
    expect(await site.who(6002, 750)).toBe('identified acme');
    expect((await evidenceAt(6001, 150)).session).toMatchObject({
      static: true,
      note: 'Order 4711',
      ended: null,
    });
    expect(await site.connections({ username: 'ACME' })).toHaveLength(2);
    expect(await site.sessions({ privateIp: '100.64.5.2' })).toMatchObject([
      { username: 'acme', static: true, online: false },
    ]);
    const page = await site.instance.api(`/subscribers/acme?from=${at(-3600)}&to=${at(3600)}`);
    expect(page.addresses).toMatchObject([{ address: '100.64.5.0/29' }]);
    expect(JSON.stringify(page.topDestinations)).toContain('192.0.2.80');
    expect(await site.instance.sql('SELECT username FROM connection_log WHERE public_port = 6001')).toEqual([
      { username: 'acme' },
    ]);

    expect((await assign('bakery', '100.64.5.0/29', { since: at(500) })).status).toBe(409);
    await call('PATCH', `/assignments/${id}`, { until: at(500) });
    await assign('bakery', '100.64.5.0/29', { since: at(500) });
    expect([await site.who(6001, 150), await site.who(6002, 750)]).toEqual([
      'identified acme',
      'identified bakery',
    ]);
    await call('DELETE', `/assignments/${id}`);
    expect(await site.who(6001, 150)).toBe('unattributed null');
  });

  test('answer for a public network, and are ambiguous beside a session that disagrees', async () => {
    await assign('hotel', '198.51.100.9');
    await assign('school', '2001:db8:77::/48');
    await site.radius([stay('ivy', '198.51.100.9', 100, 200)]);
    expect(await site.who(null, 50, { ip: '2001:db8:77::5' })).toBe('identified school');
    expect(await site.who(null, 150, { ip: '198.51.100.9' })).toBe('ambiguous hotel ivy');
    expect(await site.who(null, 3600, { ip: '198.51.100.9' })).toBe('identified hotel');
    expect(await site.who(null, -5, { ip: '198.51.100.9' })).toBe('none');
  });

  test.each([
    ['address', { address: '198.51.100.33/24' }],
    ['address', { address: '0.0.0.0/0' }],
    ['until', { until: at(0) }],
    ['realm', { realm: 'nowhere' }],
  ])('a bad %s is refused', async (field, more) => {
    expect(await assign('x', '198.51.100.77', more)).toMatchObject({ status: 400, body: { field } });
  });

  test('are imported from a file as people save it, once', async () => {
    const file =
      '\ufeffLeased lines\r\n\r\nCustomer;IP;From;To\r\nnew;198.51.100.64/30;01/04/2025;\r\nold;198.51.100.64/30;02/01/2025;31/03/2025\r\n';
    const bad = `${file}late;198.51.100.64/30;01/05/2025;\r\nodd;198.51.100;01/05/2025;\r\n`;
    const zone = { timeZone: 'Asia/Karachi' };
    expect((await upload(bad, zone)).status).toBe(422);
    expect((await upload(bad, { ...zone, dryRun: 'true' })).body).toMatchObject({
      created: 2,
      errors: [{ row: 6 }, { row: 7 }],
    });
    expect((await upload(file, zone)).body).toMatchObject({ created: 2, badRows: 0 });
    expect((await upload(file, zone)).body).toMatchObject({ created: 0, unchanged: 2 });
    const who = (time) => site.who(null, 0, { ip: '198.51.100.65', time });
    expect([await who('2025-03-31T23:59:00+05:00'), await who('2025-04-01T00:01:00+05:00')]).toEqual([
      'identified old',
      'identified new',
    ]);
    expect(await site.list('/assignments', { q: '198.51.100.66' })).toHaveLength(2);
    expect((await upload('name,ip,from\nx,198.51.100.99,03/04/2025')).body.detail).toMatch(
      /order of day and month/,
    );
  });
});

test('phones that share a user name are told apart, and bearers share an address', async () => {
  const phone = (digit, id, started, ended) =>
    record('internet', '10.9.0.1', 'Stop', ended, {
      'Acct-Session-Id': id,
      'Acct-Session-Time': ended - started,
      'Calling-Station-Id': `44770090012${digit}`,
      'Called-Station-Id': 'Web.Example',
      '3GPP-IMSI': `00101012345678${digit}`,
      '3GPP-IMEISV': `4901542032375${digit}07`,
    });
  await submit(phone(1, 'default', 0, 500), phone(1, 'dedicated', 100, 200), phone(2, 'other', 600, 900));
  await site.syslog([...asa('10.9.0.1', 7001, 150, 400), ...asa('10.9.0.1', 7002, 700, 800)]);
  expect([await site.who(7001, 160), await site.who(7001, 300)]).toEqual([
    'identified internet',
    'identified internet',
  ]);
  const first = {
    msisdn: '447700900121',
    imsi: '001010123456781',
    imei: '4901542032375107',
    apn: 'Web.Example',
  };
  expect((await evidenceAt(7001, 300)).session).toMatchObject(first);
  for (const filter of [{ msisdn: '+44 7700 900121' }, { imsi: first.imsi }, { imei: '490154203237518' }]) {
    expect(await site.connections(filter)).toMatchObject([{ publicPort: 7001, ...first }]);
    expect(await site.sessions(filter)).toHaveLength(2);
  }
  expect(await site.sessions({ apn: 'web.example' })).toHaveLength(3);
});

test('under NAT64 and DS-Lite the subscriber is found by IPv6 prefix', async () => {
  await submit(
    record('jade', null, 'Stop', 900, { 'Framed-IPv6-Prefix': '2001:db8:64::/64' }),
    record('kim', null, 'Stop', 900, { 'Delegated-IPv6-Prefix': '2001:db8:b4::/56' }),
    record('lee', null, 'Stop', 900, { 'Framed-IPv6-Address': '2001:db8:b5::1' }),
  );
  const tunnel = (end, port) =>
    [
      ['SADD', 100],
      ['SDEL', 200],
    ].map(
      ([kind, time]) =>
        `<134>1 ${at(time)} aftr NAT 1 ${kind} [nsess SSUBIX="0" SV6ENC="${end}" IATYP="IPv4" ISADDR="192.0.0.2" ISPORT="5000" XATYP="IPv4" XSADDR="${PUBLIC}" XSPORT="${port}" PROTO="6" XDADDR="192.0.2.80" XDPORT="443"]`,
    );
  await site.syslog(asa('2001:db8:64::abcd', 8001, 100, 200));
  await site.syslog([...tunnel('2001:db8:b4:7::1', 8002), ...tunnel('2001:db8:b5::1', 8003)], '127.0.0.4');
  for (const [index, username] of ['jade', 'kim', 'lee'].entries()) {
    expect(await site.who(8001 + index, 150)).toBe(`identified ${username}`);
    expect(await site.connections({ username })).toMatchObject([{ publicPort: 8001 + index }]);
  }
});

describe('two realms with one private range', () => {
  const NORTH = '127.0.0.5';
  beforeAll(() => site.instance.api('/devices', { name: 'north', sources: [NORTH], realm: 'north' }));

  test('keep sessions and assignments apart', async () => {
    await site.radius([stay('south-mia', '100.64.9.1', 0, 900), stay('south-ned', '100.64.9.2', 0, 900)]);
    await site.radius([stay('north-mia', '100.64.9.1', 0, 900, { nas: '192.0.2.5' })], NORTH);
    await site.instance.api('/assignments', {
      username: 'north-ned',
      address: '100.64.9.2',
      since: at(0),
      realm: 'north',
    });
    await site.syslog([...asa('100.64.9.1', 9001, 100, 200), ...asa('100.64.9.2', 9002, 100, 200)]);
    await site.syslog([...asa('100.64.9.1', 9003, 100, 200), ...asa('100.64.9.2', 9004, 100, 200)], NORTH);
    for (const [index, username] of ['south-mia', 'south-ned', 'north-mia', 'north-ned'].entries()) {
      expect(await site.who(9001 + index, 150)).toBe(`identified ${username}`);
      expect(await site.connections({ username })).toMatchObject([{ publicPort: 9001 + index }]);
    }
  });

  test('and so does a deterministic rule', async () => {
    const plan = { layout: 'netmap', privateAddresses: '100.64.9.0/30', publicAddresses: '203.0.113.64/30' };
    await site.instance.api('/nat-rules', { name: 'north', since: at(0), realm: 'north', ...plan });
    expect(await site.who(2000, 150, { ip: '203.0.113.65' })).toBe('identified north-mia');
  });
});

describe('deterministic NAT', () => {
  const ip = '203.0.113.21';
  const plan = {
    layout: 'sequential',
    privateAddresses: '100.64.8.1-100.64.8.28',
    publicAddresses: '203.0.113.20/31',
    dynamicShares: 2,
  };
  const who = (port, seconds, more = {}) => site.who(port, seconds, { ip, ...more });

  test('a preview stores nothing', async () => {
    const { shares, notes, subscribers } = await site.instance.api('/nat-rules/preview', plan);
    expect([subscribers, notes]).toEqual([28, [expect.stringContaining('57472-65535')]]);
    expect(shares[3]).toMatchObject({
      privateIp: '100.64.8.15',
      publicIp: ip,
      firstPort: 1024,
      lastPort: 5055,
    });
    const asked = await site.instance.api('/nat-rules/preview', { ...plan, publicIp: ip, port: 5056 });
    expect(asked.shares).toMatchObject([{ privateIp: '100.64.8.16' }]);
    expect(await who(1024, 100)).toBe('none');
  });

  test('the rule in force at the time answers, in both directions', async () => {
    await site.radius([
      stay('ola', '100.64.8.15', -100, 300),
      stay('pia', '100.64.8.15', 400, 2000),
      stay('quin', '100.64.8.16', 0, 2000),
    ]);
    const { id } = await site.instance.api('/nat-rules', { name: 'pool A', since: at(0), ...plan });
    expect(await Promise.all([-50, 100, 350, 500].map((time) => who(5055, time)))).toEqual([
      'none',
      'identified ola',
      'unattributed null',
      'identified pia',
    ]);
    expect([await who(5056, 100), await who(57472, 100)]).toEqual(['identified quin', 'none']);
    expect((await site.lookup(57472, 100, { ip })).coverage.explanation.reason).toBe('outside-rule');
    const { holders } = await site.instance.api(
      `/lookups/timeline?ip=${ip}&port=5055&time=${at(100)}&spanSeconds=600`,
    );
    expect(holders).toMatchObject([
      { username: 'ola', stretches: [{ from: at(0), to: at(300), contested: false }] },
      { username: 'pia', stretches: [{ from: at(400), contested: false }] },
    ]);
    expect((await site.lookup(5056, 100, { ip, protocol: 'icmp' })).candidates).toHaveLength(14);

    const script = `add action=src-nat chain=srcnat protocol=tcp src-address=100.64.8.16 to-addresses=${ip} to-ports=1024-9999`;
    const next = { name: 'pool B', since: at(1000), layout: 'routeros', script };
    expect((await call('POST', '/nat-rules', next)).status).toBe(409);
    await call('PATCH', `/nat-rules/${id}`, { until: at(1000) });
    await site.instance.api('/nat-rules', next);
    expect([await who(5055, 999), await who(5055, 1000)]).toEqual(['identified pia', 'identified quin']);
    expect(await who(5055, 1000, { toleranceSeconds: 5 })).toBe('ambiguous pia quin');
    expect((await call('PATCH', `/nat-rules/${id}`, { until: null })).status).toBe(409);
    expect((await evidenceAt(5055, 100, { ip })).translation).toMatchObject({
      publicPort: 1024,
      publicPortEnd: 5055,
      started: at(0),
      ended: at(1000),
      rule: { id, name: 'pool A', layout: 'sequential', portsPerSubscriber: 4032 },
    });
    const ports = (time) => site.instance.api(`/nat-rules/translate?privateIp=100.64.8.16&time=${at(time)}`);
    expect((await ports(100)).items).toMatchObject([
      { rule: 'pool A', publicIp: ip, firstPort: 5056, lastPort: 9087 },
    ]);
    expect((await ports(1500)).items).toMatchObject([{ rule: 'pool B', firstPort: 1024, protocol: 6 }]);

    await site.syslog(asa('100.64.8.16', 2000, 100, 200, { publicIp: ip }));
    expect(await who(2000, 150)).toBe('ambiguous ola quin');
    await call('DELETE', `/nat-rules/${id}`);
    expect([await who(2000, 150), await who(5055, 100)]).toEqual(['identified quin', 'none']);
  });
});
