// On private servers, since these tests stop them.
import { Redis } from 'ioredis';
import { serverUrl } from '#libs/config';
import { recordLine } from '#libs/domain';
import { until } from '#libs/harness';
import { BatchQueue, entryFields, Keys } from '#libs/queue';
import { row } from '../libs/domain/src/connections/connection.fixtures';
import { Site } from './support/site';
import { asa, stay } from './support/wire';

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

const recovered = () =>
  until('recovery', () =>
    site.status().then(
      () => site.instance.isReady(),
      () => false,
    ),
  );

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

test('RADIUS is not answered until Redis has it, and a look-up meanwhile says what it could not search', async () => {
  await site.syslog(asa('100.64.0.1', 7001, 100, 200));
  const nas = site.nas();
  const packet = stay('basil', '100.64.0.2', 0, 900);
  await whileFrozen('redis-server', async () => {
    expect([await nas.ask(packet, 500), await nas.ask(packet, 500)]).toEqual([null, null]);
    expect(await site.lookup(7001, 150)).toMatchObject({
      candidates: [{ username: 'amber', certain: false }],
      warnings: [{ code: 'live-state-unavailable' }],
    });
    expect((await site.instance.request('/status')).status).toBe(503);
  });
  expect((await nas.ask(packet))[0]).toBe(5);
  nas.close();
  await site.settled();
  expect(await site.sessions({ username: 'basil' })).toHaveLength(1);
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

test.each([
  [1, 'redis-server', 'SIGKILL'],
  [2, 'postgres', 'SIGKILL'],
  [3, 'radius-agent', 'SIGKILL'],
  [4, 'correlator', 'SIGTERM'],
  [5, 'api', 'SIGKILL'],
])(
  '%d: %s is started again after %s, and what was answered or sent meanwhile is stored',
  async (number, name, signal) => {
    const [ip, port, username] = [`100.64.1.${number}`, 7100 + number, `user${number}`];
    const nas = site.nas();
    expect((await nas.ask(stay(username, ip, 0, 900)))[0]).toBe(5);
    nas.close();
    const pid = site.instance.processes().get(name);
    process.kill(pid, signal);
    (await site.connect()).end(`${asa(ip, port, 100, 200).join('\n')}\n`);
    await until(`a new ${name}`, () => ![pid, undefined].includes(site.instance.processes().get(name)));
    await recovered();
    await until('the lines', () =>
      site.settled().then(
        ({ syslog }) => syslog.received === site.lines + 2,
        () => false,
      ),
    );
    await site.settled(2);
    expect([await site.who(port, 150), await site.who(7000, 150)]).toEqual([
      `identified ${username}`,
      'identified amber?',
    ]);
  },
);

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
