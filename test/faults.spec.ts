// On private servers, since these tests stop them.
import dgram from 'node:dgram';
import { setImmediate as nextTurn, setTimeout as sleep } from 'node:timers/promises';
import { promisify } from 'node:util';
import { Redis } from 'ioredis';
import { serverUrl } from '#libs/config';
import { recordLine } from '#libs/domain';
import { freePort, until } from '#libs/harness';
import { BatchQueue, entryFields, Keys, redisMemory } from '#libs/queue';
import { row } from '../libs/domain/src/connections/connection.fixtures';
import { Site } from './support/site';
import { asa, login, stay, T0 } from './support/wire';

const site = Site.forSuite({ ownServers: true });
const keys = new Keys('hb');

async function withRedis(work) {
  const redis = new Redis(serverUrl(site.instance.settings, 'REDIS_URL'));
  return work(redis).finally(() => redis.disconnect());
}

async function whileFrozen(name, work) {
  const pid = site.instance.processes().get(name);
  process.kill(pid, 'SIGSTOP');
  await work().finally(() => process.kill(pid, 'SIGCONT'));
}

const lostSince = async (time) =>
  (
    await site.instance.sql('SELECT DISTINCT channel FROM device_minutes WHERE lost > 0 AND minute >= $1', [
      time,
    ])
  ).map(({ channel }) => channel);

test('Redis holds the names that operators know, and syncs every write', async () => {
  await site.radius([stay('amber', '100.64.0.1', 0, 9000)]);
  await site.syslog([asa('100.64.0.1', 7000, 100, 200)[0]]);
  await withRedis(async (redis) => {
    const names = ['critical:meta', 'ars', 'sc', 'out-sessions', 'out-cons'].map((name) => `hb:{0}:${name}`);
    expect(await redis.keys('*')).toEqual(expect.arrayContaining(names));
    expect((await redis.xinfo('GROUPS', names[3])).flat()).toContain('radius-consumer-group');
    expect((await redis.xinfo('GROUPS', names[4])).flat()).toContain('syslog-consumer-group');
    expect(await redis.config('GET', 'appendfsync')).toEqual(['appendfsync', 'always']);
  });
});

test('while Redis is frozen RADIUS is answered from the spool, and a look-up says what it could not search', async () => {
  await site.syslog(asa('100.64.0.1', 7001, 100, 200));
  const nas = site.nas();
  await whileFrozen('redis-server', async () => {
    expect((await nas.ask(stay('basil', '100.64.0.2', 0, 900)))[0]).toBe(5);
    expect((await site.run('spool')).stdout).toMatch(
      /^flow: empty\nradius: 1 messages in 1 batches.*\nsyslog: empty\n$/,
    );
    expect(await site.lookup(7001, 150)).toMatchObject({
      candidates: [{ username: 'amber', certain: false }],
      warnings: [{ code: 'live-state-unavailable' }],
    });
    expect((await site.instance.request('/status')).status).toBe(503);
  });
  nas.close();
  await site.settled();
  expect(await site.sessions({ username: 'basil' })).toHaveLength(1);
});

test('a nearly full Redis is given nothing; the spool is backlog, and outlives its agent, whose death is a gap', async () => {
  const before = new Date(Date.now() - 60_000);
  await withRedis(async (redis) => {
    await redis.config('SET', 'maxmemory', Math.round((await redisMemory(redis)).used / 0.9));
    await sleep(200);
    (await site.connect()).end(`${asa('100.64.0.1', 7003, 100, 200).join('\n')}\n`);
    await until('the spool', async () => (await site.status()).waiting.spool > 0);
    expect((await site.lookup(7003, 150)).warnings).toContainEqual(
      expect.objectContaining({ code: 'backlog' }),
    );
    process.kill(site.instance.processes().get('syslog-agent'), 'SIGKILL');
    await redis.config('SET', 'maxmemory', 0);
  });
  await site.settled(2);
  expect(await site.who(7003, 150)).toBe('identified amber');
  await until('the gap', async () => (await lostSince(before)).includes('syslog'));
});

test('what the kernel drops is counted, and is a gap', async () => {
  const lost = async () =>
    (await site.instance.sql(`SELECT sum(lost)::int AS lost FROM device_minutes WHERE channel = 'radius'`))[0]
      .lost;
  const socket = dgram.createSocket('udp4');
  const send = promisify(socket.send.bind(socket));
  await whileFrozen('radius-agent', async () => {
    // More than the largest receive buffer that an agent asks for.
    const [datagram, port] = [Buffer.alloc(60_000), site.instance.settings.HB_RADIUS_PORT];
    for (let sent = 0; sent < 1500; sent++) await send(datagram, port, '127.0.0.1').then(() => nextTurn());
  });
  socket.close();
  const dropped = await until(
    'the count',
    async () => (await site.status()).radius.reasons['dropped.kernel'],
  );
  expect(await until('the gap', lost)).toBeGreaterThanOrEqual(dropped);
});

test('while the consumer is behind, a look-up finds the record in the stream and warns of the backlog', async () => {
  await whileFrozen('syslog-consumer', async () => {
    const { applied } = (await site.status()).syslog;
    (await site.connect()).end(`${asa('100.64.0.1', 7002, 100, 200).join('\n')}\n`);
    await until('the correlator', async () => (await site.status()).syslog.applied === applied + 2);
    expect((await site.status()).backlog).toBeGreaterThan(0);
    expect(await site.who(7002, 150)).toBe('identified amber');
    expect(await site.lookup(7999, 150)).toMatchObject({ verdict: 'none', warnings: [{ code: 'backlog' }] });
  });
  await site.settled(2);
});

test('a record that cannot be stored is set aside, and its neighbours are stored', async () => {
  const lines = [row(0, 1), row(0, 2, { privateIp: 'no:address' }), row(0, 3)].map(recordLine);
  await withRedis(async (redis) => {
    await redis.xadd(
      keys.stream('connections'),
      '*',
      ...entryFields({ lines: [...lines, 'damaged'], blocks: [], notes: null }),
    );
    await redis.xadd(keys.stream('sessions'), '*', 'version', '99');
  });
  expect((await site.settled()).setAside).toEqual({ batches: 0, records: 3 });
  expect(await site.instance.sql('SELECT FROM connections WHERE public_port = 2000')).toHaveLength(2);
});

test('a batch that cannot be read is kept, and those behind it are applied', async () => {
  await withRedis((redis) =>
    new BatchQueue(redis, keys).add('pigeon', { id: 'odd', openedAt: 0, senders: [], samples: [] }),
  );
  const { setAside } = await site.syslog(asa('100.64.0.1', 7200, 100, 200));
  expect((await site.lookup(7999, 150)).warnings).toMatchObject([{ code: 'set-aside' }]);
  expect([setAside.batches, await site.who(7200, 150)]).toEqual([1, 'identified amber']);
});

test('if Redis loses everything, live sessions and the IP map come back, and the loss is a gap', async () => {
  await site.radius([login('cedar', '100.64.0.3', Math.floor(Date.now() / 1000) - T0 - 60).start()]);
  const { sessions } = await site.status();
  expect(sessions).toEqual({ online: 1, addresses: 1 });
  const anHourAgo = () =>
    site.instance.sql(
      `SELECT channel FROM device_minutes WHERE lost > 0 AND minute = date_trunc('minute', now() - interval '1 hour')`,
    );
  expect(await anHourAgo()).toEqual([]);
  await withRedis((redis) => redis.flushall());
  await until('the sessions', async () => (await site.status()).sessions.online > 0);
  expect((await site.status()).sessions).toEqual(sessions);
  // As far back as an open connection could have been waiting.
  expect(await anHourAgo()).toEqual([{ channel: 'syslog' }]);
  // The metrics, and so Prometheus's alert on gaps, go by the totals.
  const [lost] = await site.instance.sql(
    'SELECT (SELECT sum(lost) FROM device_totals) AS totals, (SELECT sum(lost) FROM device_minutes) AS minutes',
  );
  expect(lost.totals).toBe(lost.minutes);
  site.lines = 0;
  await site.syslog(asa('100.64.0.1', 7300, 100, 200));
  expect(await site.who(7300, 150)).toBe('identified amber');
});

test('a replica that takes over may lack the last writes, so that is a gap though no check is missing', async () => {
  const { instance } = site;
  await instance.sql('UPDATE device_minutes SET lost = 0');
  // A replica of nobody for an instant, and so promoted with all its data.
  const nobody = await freePort();
  await withRedis((redis) => redis.pipeline().replicaof('127.0.0.1', nobody).replicaof('NO', 'ONE').exec());
  await until('a gap', async () => (await instance.sql('SELECT FROM device_minutes WHERE lost > 0')).length);
  await until('the reason', () => instance.output.includes('Redis has failed over'));
  await site.syslog(asa('100.64.0.1', 7400, 100, 200));
  expect(await site.who(7400, 150)).toBe('identified amber');
});
