// The rules of evidence, from the sockets to the answer.
import { setTimeout as sleep } from 'node:timers/promises';
import { until } from '#libs/harness';
import { tlv, vsa } from '../libs/radius/src/packet.fixtures';
import { Site } from './support/site';
import { accountingOn, asa, at, login, PUBLIC, stay, T0 } from './support/wire';

const site = Site.forSuite();

/** The correlator's list of devices is up to a second old. */
async function setDevice(...args) {
  expect(await site.run('devices', 'set', ...args)).toMatchObject({ status: 0, stderr: '' });
  await sleep(1100);
}

const codes = ({ warnings }) => warnings.map(({ code }) => code);

describe('arrival order and repeats', () => {
  test('a Teardown before its Built, NAT before RADIUS and a Stop before its Start give the usual answer', async () => {
    const [built, teardown] = asa('100.64.1.1', 1101, 100, 200);
    const amber = login('amber', '100.64.1.1', 0);
    await site.syslog([teardown]);
    await site.syslog([built]);
    expect(await site.who(1101, 150)).toBe('unattributed null');
    await site.radius([amber.stop(900)]);
    await site.radius([amber.start(), amber.interim(600)]);
    expect(await site.who(1101, 150)).toBe('identified amber');
    expect(await site.sessions({ username: 'amber' })).toMatchObject([{ started: at(0), ended: at(900) }]);
  });

  test('a connection that comes twice is stored and counted once, and a stray half changes nothing', async () => {
    const lines = asa('100.64.1.2', 1102, 100, 200);
    await site.radius([stay('basil', '100.64.1.2', 0, 900)]);
    const before = await site.syslog(lines);
    await site.syslog(lines);
    const after = await site.syslog([lines[0]]);
    expect(after.connections.stored).toBe(before.connections.stored);
    expect(await site.connections({ publicPort: 1102 })).toHaveLength(1);
    expect(await site.who(1102, 150)).toBe('identified basil');
    expect(await site.who(1102, 300)).toBe('none');
  });

  test('an id that comes round again joins each Teardown to its own Built', async () => {
    const first = asa('100.64.1.3', 1103, 100, 200, { id: 7 });
    const second = asa('100.64.1.3', 1104, 500, 520, { id: 7 });
    await site.syslog([first[0], second[0]]);
    await site.syslog([second[1], first[1]]);
    expect(await site.connections({ privateIp: '100.64.1.3' })).toMatchObject([
      { publicPort: 1104, started: at(500), ended: at(520) },
      { publicPort: 1103, started: at(100), ended: at(200) },
    ]);
  });
});

describe('sessions are the authority', () => {
  test('a connection that outlasts its session is ambiguous once another has the address', async () => {
    await site.syslog(asa('100.64.2.1', 1201, 100, 2000));
    await site.radius([stay('cedar', '100.64.2.1', 0, 1000), stay('dune', '100.64.2.1', 1100, 3000)]);
    expect(await site.who(1201, 500)).toBe('identified cedar');
    expect(await site.who(1201, 1500)).toBe('ambiguous cedar dune');
    expect(await site.connections({ publicPort: 1201 })).toMatchObject([{ username: 'cedar' }]);
    expect(await site.connections({ username: 'dune' })).toEqual([]);
  });

  test('a silent session stays the uncertain holder until another takes its address', async () => {
    await site.syslog([
      ...asa('100.64.2.2', 1202, 50_000, 50_010),
      ...asa('100.64.2.2', 1203, 90_000, 90_010),
    ]);
    await site.radius([login('elm', '100.64.2.2', 0).start()]);
    expect(await site.who(1203, 90_005)).toBe('identified elm?');
    await site.radius([stay('fern', '100.64.2.2', 60_000, 70_000)]);
    expect(await site.who(1202, 50_005)).toBe('identified elm?');
    expect(await site.who(1203, 90_005)).toBe('unattributed null');
    expect(
      await site.instance.sql(
        `SELECT username FROM connection_log WHERE private_ip = '100.64.2.2' ORDER BY started`,
      ),
    ).toEqual([{ username: 'elm' }, { username: null }]);
  });

  test('an address that changes in an Interim keeps both intervals', async () => {
    const on = (ip) => login('gorse', ip, 0, { id: 'moves' });
    await site.radius([
      on('100.64.2.3').start(),
      on('100.64.2.3').interim(600),
      on('100.64.2.4').interim(1200),
      on('100.64.2.4').stop(1800),
    ]);
    await site.syslog([
      ...asa('100.64.2.3', 1204, 100, 110),
      ...asa('100.64.2.4', 1205, 1300, 1310),
      ...asa('100.64.2.3', 1206, 1300, 1310),
    ]);
    expect([await site.who(1204, 105), await site.who(1205, 1305), await site.who(1206, 1305)]).toEqual([
      'identified gorse',
      'identified gorse',
      'unattributed null',
    ]);
  });

  test('Accounting-On ends the earlier sessions of its NAS alone, and a later Interim reopens one', async () => {
    const nas = '192.0.2.9';
    const hazel = login('hazel', '100.64.2.5', 0, { nas });
    await site.radius([accountingOn(nas, 1000)]);
    await site.radius([
      hazel.start(),
      login('iris', '100.64.2.6', 0).start(),
      login('jay', '100.64.2.7', 1100, { nas }).start(),
    ]);
    const ends = async () =>
      Promise.all(
        ['hazel', 'iris', 'jay'].map(async (username) => (await site.sessions({ username }))[0].ended),
      );
    expect(await ends()).toEqual([at(1000), null, null]);
    await site.syslog(asa('100.64.2.5', 1207, 1500, 1510));
    expect(await site.who(1207, 1505)).toBe('unattributed null');
    await site.radius([hazel.interim(2000)]);
    expect(await ends()).toEqual([null, null, null]);
    expect(await site.who(1207, 1505)).toBe('identified hazel');
  });

  test("a child session's Stop frees nothing, and it is not listed", async () => {
    const child = login('kelp', '100.64.2.8', 0).stop(100, vsa(9, tlv(1, 'parent-session-id=p1')));
    await site.radius([child, stay('kelp', '100.64.2.8', 0, 900, { id: 'p1' })]);
    await site.syslog(asa('100.64.2.8', 1208, 500, 510));
    expect(await site.who(1208, 505)).toBe('identified kelp');
    expect(await site.sessions({ username: 'kelp' })).toMatchObject([{ sessionId: 'p1' }]);
  });

  test("a subscriber's own public address or IPv6 prefix is answered from the session", async () => {
    const prefix = tlv(123, [0, 56, 0x20, 0x01, 0x0d, 0xb8, 0, 0x12, 0x34]);
    await site.radius([login('larch', '198.51.100.77', 0).stop(900, prefix)]);
    expect(await site.who(40_000, 500, { ip: '198.51.100.77' })).toBe('identified larch');
    expect(await site.who(null, 500, { ip: '2001:DB8:12:34ff::1' })).toBe('identified larch');
    expect(await site.who(null, 500, { ip: '2001:db8:12:3500::1' })).toBe('none');
    expect(await site.who(null, 1000, { ip: '198.51.100.77' })).toBe('none');
  });

  test('one private address in two realms leads to two subscribers', async () => {
    await setDevice('127.0.2.1', '--realm', 'north', '--name', 'North CGN');
    await site.radius([stay('moss', '100.64.2.9', 0, 900)]);
    await site.radius([stay('nettle', '100.64.2.9', 0, 900, { nas: '192.0.2.20' })], '127.0.2.1');
    await site.syslog(asa('100.64.2.9', 1209, 100, 110));
    await site.syslog(asa('100.64.2.9', 1210, 100, 110), '127.0.2.1');
    expect(await site.who(1209, 105)).toBe('identified moss');
    expect((await site.lookup(1210, 105)).candidates).toMatchObject([
      {
        username: 'nettle',
        certain: true,
        evidence: [{ translation: { device: 'North CGN' }, session: { realm: 'north' } }],
      },
    ]);
    const rows = await site.instance.sql(
      `SELECT username FROM connection_log WHERE private_ip = '100.64.2.9' ORDER BY public_port`,
    );
    expect(rows).toEqual([{ username: 'moss' }, { username: 'nettle' }]);
  });
});

test('a NAT device that moves to another realm is joined with the NASes of each in its time', async () => {
  await setDevice('127.0.2.2', '--realm', 'south');
  await setDevice('127.0.2.3', '--realm', 'south', '--since', at(1000));
  await site.radius([stay('olive', '100.64.2.10', 0, 9000)]);
  await site.radius([stay('poppy', '100.64.2.10', 0, 9000, { nas: '192.0.2.21' })], '127.0.2.2');
  await site.syslog(
    [...asa('100.64.2.10', 1211, 100, 110), ...asa('100.64.2.10', 1212, 2000, 2010)],
    '127.0.2.3',
  );
  expect([await site.who(1211, 105), await site.who(1212, 2005)]).toEqual([
    'identified olive',
    'identified poppy',
  ]);
});

describe('open and long records', () => {
  test('an open connection is found, and holds until a later record takes its port', async () => {
    await site.radius([stay('oak', '100.64.3.1', 0, 90_000), stay('pine', '100.64.3.2', 0, 90_000)]);
    await site.syslog([asa('100.64.3.1', 1301, 100, 100)[0]]);
    expect(await site.who(1301, 100)).toBe('identified oak');
    expect(await site.who(1301, 50_000)).toBe('identified oak?');
    expect(await site.who(1301, 95_000)).toBe('none');
    await site.syslog(asa('100.64.3.2', 1301, 20_000, 20_010));
    expect(await site.who(1301, 10_000)).toBe('identified oak?');
    expect(await site.who(1301, 20_005)).toBe('identified pine');
    expect(await site.who(1301, 50_000)).toBe('none');
  });

  test('a connection of a day and a half is found at any moment of it, and by any range that overlaps it', async () => {
    await site.radius([stay('quince', '100.64.3.3', 0, 140_000)]);
    await site.syslog(asa('100.64.3.3', 1302, 100, 130_000));
    for (const moment of [100, 60_000, 126_399, 126_400, 126_401, 130_000]) {
      expect(await site.who(1302, moment)).toBe('identified quince');
      expect(await site.connections({ from: at(moment), to: at(moment), publicPort: 1302 })).toHaveLength(1);
    }
    expect(await site.who(1302, 130_002)).toBe('none');
  });

  test('a port block belongs to whoever holds its private address at the asked time', async () => {
    const header = (seconds) => `<166>${at(seconds)} cgn1 : %ASA-6-`;
    const block = `TCP block of ports for translation from inside:100.64.3.4 to outside:${PUBLIC}/9216-9727`;
    await site.syslog([
      `${header(5000)}305015: Released ${block}`,
      `${header(10)}305014: Allocated ${block}`,
    ]);
    await site.radius([stay('reed', '100.64.3.4', 0, 1000), stay('sage', '100.64.3.4', 2000, 6000)]);
    expect([
      await site.who(9216, 500),
      await site.who(9727, 3000),
      await site.who(9728, 500),
      await site.who(9300, 5500),
    ]).toEqual(['identified reed', 'identified sage', 'none', 'none']);
  });

  test('ICMP, inbound connections and translations are attributed', async () => {
    await site.radius([stay('thyme', '100.64.3.5', 0, 900)]);
    await site.syslog([
      ...asa('100.64.3.5', 1303, 100, 102, { protocol: 1 }).reverse(),
      ...asa('100.64.3.5', 1304, 100, 200, { inbound: true }),
      ...asa('100.64.3.5', 1305, 100, 200, { kind: 'translation' }),
      ...asa('100.64.3.5', 1305, 100, 170),
    ]);
    for (const port of [1303, 1304, 1305]) expect(await site.who(port, 101)).toBe('identified thyme');
    expect((await site.connections({ publicPort: 1305 })).map(({ kind }) => kind)).toEqual([
      'translation',
      'connection',
    ]);
  });
});

describe('never guess', () => {
  test('two holders of one port are ambiguous until the protocol settles it', async () => {
    await site.radius([stay('umber', '100.64.4.1', 0, 900), stay('vetch', '100.64.4.2', 0, 900)]);
    await site.syslog([
      ...asa('100.64.4.1', 1401, 100, 200),
      ...asa('100.64.4.2', 1401, 100, 200, { protocol: 17 }),
    ]);
    expect(await site.who(1401, 150)).toBe('ambiguous umber vetch');
    expect((await site.lookup(1401, 150)).warnings[0].message).toContain('the protocol');
    expect(await site.who(1401, 150, { protocol: 'UDP' })).toBe('identified vetch');
  });

  test('a port that changes hands within the tolerance is ambiguous', async () => {
    await site.radius([stay('willow', '100.64.4.3', 0, 900), stay('yew', '100.64.4.4', 0, 900)]);
    const publicIp = '203.0.113.40';
    await site.syslog([
      ...asa('100.64.4.3', 1402, 100, 200, { publicIp }),
      asa('100.64.4.4', 1402, 203, 300, { publicIp })[0],
    ]);
    expect(await site.who(1402, 199, { ip: publicIp })).toBe('identified willow');
    expect(await site.who(1402, 199, { ip: publicIp, toleranceSeconds: undefined })).toBe(
      'ambiguous willow yew',
    );
    expect(await site.who(null, 199, { ip: publicIp, toleranceSeconds: 5 })).toBe('ambiguous willow yew');
  });
});

test('with too many records to read, a look-up with no port is refused unless a destination narrows it', async () => {
  const publicIp = '203.0.113.50';
  await site.radius([stay('alder', '100.64.4.5', 0, 900), stay('beech', '100.64.4.6', 0, 900)]);
  const crowd = Array.from({ length: 21_000 }, (_, index) =>
    asa('100.64.4.5', 2000 + index, 100, 200, { publicIp }),
  );
  await site.syslog([
    ...crowd.flat(),
    ...asa('100.64.4.6', 60_000, 100, 200, { publicIp, destinationIp: '192.0.2.81' }),
  ]);
  expect(await site.who(null, 150, { ip: publicIp, destinationIp: '192.0.2.81' })).toBe('identified beech');
  await expect(site.lookup(null, 150, { ip: publicIp, destinationIp: '192.0.2.80' })).rejects.toThrow(
    /400.*more than 20000 records/,
  );
});

describe('time', () => {
  const body = (port) =>
    `%ASA-6-305012: Teardown dynamic TCP translation from inside:100.64.5.1/5000 to outside:${PUBLIC}/${port} duration 0:00:00`;
  const stored = async (publicPort) =>
    (await site.connections({ publicPort, from: '2010-01-01T00:00:00Z' }))[0];
  const expectArrival = (row, timeSource, sent) => {
    expect(row.timeSource).toBe(timeSource);
    expect(Date.parse(row.ended)).toBeGreaterThanOrEqual(sent);
    expect(Date.parse(row.ended)).toBeLessThanOrEqual(Date.now());
  };

  test("a time with no zone is read in the device's, and one with an offset as it says", async () => {
    await setDevice('127.0.5.1', '--time-zone', 'Asia/Karachi');
    await site.syslog(
      [`<166>Mar 14 2024 10:15:30 asa1 : ${body(1501)}`, `<166>2024-03-14T10:15:30-03:00: ${body(1502)}`],
      '127.0.5.1',
    );
    expect([(await stored(1501)).ended, (await stored(1502)).ended]).toEqual([
      '2024-03-14T05:15:30.000Z',
      '2024-03-14T13:15:30.000Z',
    ]);
  });

  test('no time means arrival, and so does a device set to it', async () => {
    await setDevice('127.0.5.2', '--clock', 'arrival');
    const sent = Date.now();
    await site.syslog([body(1503)]);
    await site.syslog([`<166>Mar 14 2024 10:15:30 asa1 : ${body(1504)}`], '127.0.5.2');
    for (const port of [1503, 1504]) expectArrival(await stored(port), 'arrival', sent);
  });

  test('an impossible time falls back to arrival, is marked, and is never certain', async () => {
    const sent = Date.now();
    await site.syslog([
      `<166>Jan 01 1970 00:00:09 asa1 : ${body(1505)}`,
      `<166>Jan 01 2099 00:00:09 asa1 : ${body(1506)}`,
    ]);
    for (const port of [1505, 1506]) expectArrival(await stored(port), 'doubtful', sent);
    expect(codes(await site.lookup(1505, 0, { time: (await stored(1505)).ended }))).toContain(
      'clock-doubtful',
    );
  });

  test("a clock's steady offset is shown, and qualifies both the time it stamped and the true one", async () => {
    const now = Math.floor(Date.now() / 1000) - T0;
    const stamped = now - 5 * 3600;
    await site.radius([stay('zinnia', '100.64.5.2', stamped - 1000, now)], '127.0.5.3');
    await site.syslog(asa('100.64.5.2', 1507, stamped - 10, stamped), '127.0.5.3');
    expect(await site.who(1507, stamped)).toBe('identified zinnia');
    // Two more minutes like the one just measured, without waiting for them.
    await site.instance.sql(`
      INSERT INTO device_minutes SELECT device_id, minute - back * interval '1 minute', 0, 0, 0, lag_ms, channel
      FROM device_minutes JOIN device_sources USING (device_id), generate_series(1, 2) back
      WHERE address = '127.0.5.3' AND lag_ms IS NOT NULL
      ON CONFLICT (device_id, minute, channel) DO UPDATE SET lag_ms = excluded.lag_ms`);
    const { clockOffsetSeconds } = (await site.status()).devices.find(({ name }) => name === '127.0.5.3');
    expect(clockOffsetSeconds).toBeLessThanOrEqual(-5 * 3600);
    expect(clockOffsetSeconds).toBeGreaterThan(-5 * 3600 - 60);
    expect(await site.lookup(1507, now)).toMatchObject({
      verdict: 'none',
      warnings: [{ code: 'clock-offset' }],
    });
    expect(await site.lookup(1507, stamped)).toMatchObject({
      candidates: [{ certain: false }],
      warnings: [{ code: 'clock-offset' }],
    });
  });
});

describe('devices', () => {
  test('one id on two devices is two connections, and behind a relay the host name tells devices apart', async () => {
    await setDevice('127.0.6.1', '--relay', 'yes');
    const from = (host, port) =>
      asa('100.64.6.1', port, 100, 200, { id: 9 }).map((line) => line.replace('cgn1', host));
    const [east, west] = [from('east', 1601), from('west', 1602)];
    await site.syslog([east[0], west[0], west[1]], '127.0.6.1');
    expect(await site.connections({ privateIp: '100.64.6.1' })).toMatchObject([
      { publicPort: 1602, device: 'west via 127.0.6.1' },
    ]);
    expect((await site.run('devices')).stdout).toMatch(/127\.0\.6\.1 east +- +cisco-asa +UTC/);
  });

  test('on a device that logs no closes, a connection lapses after the assumed lifetime', async () => {
    await setDevice('127.0.6.2', '--logs-closes', 'no', '--assumed-lifetime-seconds', '300');
    await site.radius([stay('aspen', '100.64.6.2', 0, 9000)]);
    await site.syslog([asa('100.64.6.2', 1603, 100, 100)[0]], '127.0.6.2');
    expect([await site.who(1603, 390), await site.who(1603, 410)]).toEqual(['identified aspen?', 'none']);
  });
});

test('the live view counts who is online, and a late Stop does not free the address of the next holder', async () => {
  const now = Math.floor(Date.now() / 1000) - T0;
  const before = (await site.status()).sessions;
  const change = async () => {
    const { online, addresses } = (await site.status()).sessions;
    return [online - before.online, addresses - before.addresses];
  };
  const nas = '192.0.2.70';
  const birch = login('birch', '100.64.7.1', now - 500, { nas });
  await site.radius([birch.start(), login('clover', '100.64.7.1', now - 100, { nas }).start()]);
  await site.radius([birch.stop(now - 200)]);
  expect(await change()).toEqual([1, 1]);
  await site.radius([accountingOn(nas, now - 10)]);
  await until('the restart to take everyone offline', async () => (await change()).join() === '0,0');
});
