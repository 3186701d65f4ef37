import { Redis } from 'ioredis';
import { serverUrl } from '#libs/config';
import { until } from '#libs/harness';
import { Site } from './support/site';
import { asa, at, stay } from './support/wire';

const site = Site.forSuite({ HB_PURGE_SECONDS: '1' });

async function patch(route, body) {
  expect(await site.instance.call('PATCH', route, { body })).toMatchObject({ status: 200 });
}

/** A status reads the backlog before the halves, so only a later one shows that what was purged is stored. */
const purged = () =>
  until('the purge', async () => {
    const { connections } = await site.status();
    return connections.open + connections.closesWaiting === 0 && site.settled();
  });

const codes = async (port, seconds) => (await site.lookup(port, seconds)).warnings.map(({ code }) => code);

const pageOf = (username, from = 0, to = 20_000) =>
  site.instance.api(`/subscribers/${username}?from=${at(from)}&to=${at(to)}`);
const countedFor = async (username) => (await pageOf(username)).topDestinations.totals.connections;

describe('clock corrections', () => {
  const correction = (since, until, offsetSeconds) => ({
    clockCorrections: [{ since: at(since), until: at(until), offsetSeconds }],
  });
  let nat;

  test("a slow NAT device's connection goes to whoever truly held the address, until that is withdrawn", async () => {
    nat = await site.instance.api('/devices', { name: 'slow', sources: ['127.0.3.1'] });
    await site.radius([stay('amber', '100.64.0.1', 0, 9000), stay('basil', '100.64.0.1', 10_000, 20_000)]);
    await site.syslog(asa('100.64.0.1', 6000, 7400, 7500), '127.0.3.1');
    await site.syslog(asa('100.64.0.1', 6001, 7400, 7500));
    const answers = async () => [
      await site.who(6000, 7450),
      await site.who(6000, 11_050),
      await site.who(6001, 7450),
    ];
    expect(await answers()).toEqual(['identified amber', 'none', 'identified amber']);

    await patch(`/devices/${nat.id}`, correction(5000, 30_000, -3600));
    expect(await answers()).toEqual(['none', 'identified basil', 'identified amber']);
    expect(await site.lookup(6000, 11_050)).toMatchObject({
      candidates: [{ evidence: [{ translation: { started: at(11_000), ended: at(11_100) } }] }],
      warnings: [{ code: 'clock-corrected', message: expect.stringContaining('slow ran 3600 s behind') }],
    });
    expect(await codes(6001, 7450)).toEqual([]);

    await patch(`/devices/${nat.id}`, { clockCorrections: [] });
    expect(await answers()).toEqual(['identified amber', 'none', 'identified amber']);
  });

  test('searches find it at its true time and under its true subscriber', async () => {
    await patch(`/devices/${nat.id}`, correction(5000, 30_000, -3600));
    const found = async (from, to, more = {}) =>
      (await site.connections({ from: at(from), to: at(to), limit: 1, ...more })).map(
        ({ publicPort, username, started }) => [publicPort, username, started],
      );
    const [corrected, sound] = [
      [6000, 'basil', at(11_000)],
      [6001, 'amber', at(7400)],
    ];
    expect(await found(11_040, 11_060)).toEqual([corrected]);
    expect(await found(7440, 7460)).toEqual([sound]);
    expect(await found(0, 20_000, { username: 'basil' })).toEqual([corrected]);
    expect(await found(0, 20_000, { username: 'amber' })).toEqual([sound]);
  });

  test("it is on its true subscriber's page, and not on that of the holder before", async () => {
    expect([await countedFor('amber'), await countedFor('basil')]).toEqual([1, 1]);
    const listed = async (username) => (await pageOf(username)).topDestinations.items;
    expect([await listed('amber'), await listed('basil')]).toMatchObject([
      [{ connections: 1 }],
      [{ connections: 1 }],
    ]);
  });

  test('a purged open lasts as long as its true subscriber does, or until its port is taken', async () => {
    await site.syslog(
      [asa('100.64.0.1', 6002, 7400, 0)[0], ...asa('100.64.0.9', 6002, 13_400, 13_410)],
      '127.0.3.1',
    );
    await purged();
    expect([await site.who(6002, 16_000), await site.who(6002, 18_000)]).toEqual([
      'identified basil?',
      'none',
    ]);
  });

  test('a measured offset is shown, and stops making answers uncertain once it is corrected', async () => {
    const lagged = (moment) =>
      site.instance.sql(
        `INSERT INTO device_minutes SELECT $1, date_trunc('minute', $2::timestamptz) - n * interval '1 minute', 1, 0, 0, 3600000, 'syslog'
         FROM generate_series(0, 3) n ON CONFLICT (device_id, minute, channel) DO UPDATE SET lag_ms = excluded.lag_ms`,
        [nat.id, moment],
      );
    await Promise.all([lagged(at(11_050)), lagged(new Date())]);
    expect((await site.instance.api(`/devices/${nat.id}`)).clockOffsetSeconds).toBe(-3600);
    expect(await site.who(6000, 11_050)).toBe('identified basil');
    await patch(`/devices/${nat.id}`, correction(5000, 30_000, -3580));
    expect(await codes(6000, 11_050)).toEqual(['clock-offset', 'clock-corrected']);
    await site.instance.sql('DELETE FROM device_minutes WHERE device_id = $1', [nat.id]);
  });

  test('a stamp that a clock showed twice is looked for at both times, and is never certain', async () => {
    await patch(`/devices/${nat.id}`, correction(8000, 30_000, -3600));
    expect([await site.who(6000, 7450), await site.who(6000, 11_050)]).toEqual([
      'identified amber?',
      'identified basil?',
    ]);
    expect(await site.connections({ publicPort: 6000 })).toMatchObject([{ username: null }]);
    expect([await countedFor('amber'), await countedFor('basil')]).toEqual([1, 0]);
  });

  test("a slow NAS's sessions move, in answers and in searches", async () => {
    const nas = await site.instance.api('/devices', { sources: ['127.0.3.2'] });
    const options = { nas: '192.0.2.2' };
    await site.radius(
      [stay('cedar', '100.64.0.2', 1000, 2000, options), stay('daisy', '100.64.0.2', 2100, 3000, options)],
      '127.0.3.2',
    );
    await site.syslog(asa('100.64.0.2', 6003, 2300, 2310));
    expect(await site.who(6003, 2305)).toBe('identified daisy');
    await patch(`/devices/${nas.id}`, correction(0, 5000, -600));
    expect(await site.who(6003, 2305)).toBe('identified cedar');
    expect(await site.connections({ username: 'cedar' })).toMatchObject([{ publicPort: 6003 }]);
    expect(await site.sessions({ from: at(2300), to: at(2310), privateIp: '100.64.0.2' })).toMatchObject([
      { username: 'cedar', started: at(1600), ended: at(2600) },
    ]);
    expect(await pageOf('cedar', 2300, 2310)).toMatchObject({
      sessions: { items: [{ started: at(1600), ended: at(2600) }] },
      topDestinations: { totals: { connections: 1 } },
    });
  });
});

describe('destinations', () => {
  const HIDDEN = '198.18.77.';
  const store = (storeDestinations) => patch('/settings', { storeDestinations });
  const rows = async (publicPort) =>
    (await site.connections({ publicPort })).map(({ started, ended, destinationIp }) => [
      started,
      ended,
      destinationIp,
    ]);
  const to = (port, host = `${HIDDEN}1`, more = {}) =>
    asa('100.64.0.1', port, 100, 200, { destinationIp: host, destinationPort: 4711, ...more });
  const ping = (host, started, ended) =>
    [
      ['020: Built outbound', started],
      ['021: Teardown', ended],
    ].map(
      ([message, seconds]) =>
        `<166>${at(seconds)} asa %ASA-6-302${message} ICMP connection for faddr ${host}/0 gaddr 203.0.113.9/7010 laddr 100.64.0.1/9`,
    );

  const [earlier, straddling, whileOff, outlasting] = [
    to(7000, '192.0.2.80'),
    to(7001, '192.0.2.80'),
    to(7002),
    to(7003),
  ];

  test('switched off, a repeat adds nothing and a stored open still meets its close', async () => {
    await site.syslog([...earlier, straddling[0]]);
    await purged();
    await store(false);
    await site.syslog([...earlier, straddling[1], ...whileOff, outlasting[0]]);
    expect(await site.lookup(7003, 100)).toMatchObject({
      candidates: [{ username: 'amber', evidence: [{ translation: { destinationIp: null } }] }],
    });
    await purged();
    expect(await rows(7000)).toEqual([[at(100), at(200), '192.0.2.80']]);
    expect(await rows(7001)).toEqual([[at(100), at(200), null]]);
    expect(await rows(7002)).toEqual([[at(100), at(200), null]]);
    expect(await site.who(7002, 150, { destinationIp: '192.0.2.99' })).toBe('identified amber');
  });

  test('flows with no id stay apart, and a close that names its ends the wrong way round still joins', async () => {
    const [long, short] = [ping(`${HIDDEN}2`, 100, 900), ping(`${HIDDEN}3`, 101, 102)];
    const unsure = to(7004, '100.64.77.4', { privateIp: '10.0.0.4' });
    await site.syslog([long[0], ...short, unsure[0]]);
    await purged();
    await site.syslog([long[1], ...short, unsure[1], to(7005, '100.64.77.4', { privateIp: '10.0.0.5' })[1]]);
    await purged();
    expect(await rows(7010)).toEqual([
      [at(100), at(900), null],
      [at(101), at(102), null],
    ]);
    expect(await rows(7004)).toEqual([[at(100), at(200), null]]);
  });

  test('no table holds one: not a sample, a record set aside, a roll-up or a kept answer', async () => {
    await site.syslog([`unknown vendor to ${HIDDEN}5`, to(7006)[0].slice(0, -30)]);
    const { settings } = site.instance;
    const redis = new Redis(serverUrl(settings, 'REDIS_URL'));
    const damaged = ['x', 'c', 6, 1, '100.64.0.1', 1, '203.0.113.9', 1, `${HIDDEN}6`, 4711, 1, 2, 3, 0].join(
      '\t',
    );
    for (const version of ['1', '99']) {
      const fields = ['records', damaged, 'rest', '{"blocks":[],"notes":null}', 'version', version];
      await redis.xadd(`${settings.HB_REDIS_PREFIX}:{0}:out-cons`, '*', ...fields);
    }
    redis.disconnect();
    await until('both to be set aside', async () => (await site.status()).setAside.records === 2);
    expect(await site.list('/samples')).toMatchObject(
      Array(2).fill({ content: expect.stringContaining('withheld') }),
    );

    const tables = await site.instance.sql(`SELECT tablename FROM pg_tables WHERE schemaname = 'public'`);
    const everything = await site.instance.sql(
      tables.map(({ tablename }) => `SELECT t::text FROM "${tablename}" t`).join(' UNION ALL '),
    );
    const holding = (text) => everything.filter(({ t }) => t.includes(text));
    expect(holding('192.0.2.80')).not.toEqual([]);
    expect([...holding(HIDDEN), ...holding('100.64.77.4')]).toEqual([]);
  });

  test('switched on again, the same holds the other way, and new connections have theirs', async () => {
    await store(true);
    await site.syslog([...earlier, ...whileOff, outlasting[1], ...to(7007)]);
    await purged();
    expect(await rows(7000)).toHaveLength(1);
    expect(await rows(7002)).toEqual([[at(100), at(200), null]]);
    expect(await rows(7003)).toEqual([[at(100), at(200), null]]);
    expect(await rows(7007)).toEqual([[at(100), at(200), `${HIDDEN}1`]]);
    const [{ stored }] = await site.instance.sql(
      'SELECT (SELECT count(*) FROM connections) + (SELECT count(*) FROM connection_halves) AS stored',
    );
    expect((await site.status()).connections.stored).toBe(Number(stored));
  });
});
