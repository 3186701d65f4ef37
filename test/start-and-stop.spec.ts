import { spawn } from 'node:child_process';
import dgram from 'node:dgram';
import { once } from 'node:events';
import { chmodSync, existsSync, readFileSync, writeFileSync } from 'node:fs';
import net from 'node:net';
import path from 'node:path';
import { APP_NAMES } from '#libs/config';
import { HOUR, iso, MINUTE } from '#libs/domain';
import { freePort, RunningInstance, until } from '#libs/harness';
import { emptyServers } from './support/servers';
import { finished, Site } from './support/site';
import { asa } from './support/wire';

let site, instance;

async function create(settings = {}) {
  site = new Site();
  return (instance = site.instance = await RunningInstance.create(settings));
}

afterEach(() => instance.remove());

/** One that has ended and has no parent left to collect it does not count. */
const isRunning = (pid) => existsSync(`/proc/${pid}/cwd`);
const refusal = async (...args) => {
  const { status, stderr } = await site.run(...args);
  expect(stderr).not.toMatch(/^\s+at /m);
  return `${status} ${stderr}`;
};

describe('start-up stops with what to do', () => {
  test('for a wrong setting, from .env too', async () => {
    await create();
    writeFileSync(path.join(instance.home, '.env'), 'HB_PURGE_SECONDS=soon\n');
    expect(await refusal('up')).toMatch(/^1 hummingbird: HB_PURGE_SECONDS must be a whole number.*"soon"/);
  });

  test('for a taken port, in up and in a single app', async () => {
    const { HB_HTTP_PORT, HB_RADIUS_PORT } = (await create(await emptyServers())).settings;
    const radius = dgram.createSocket('udp4').bind(HB_RADIUS_PORT, '127.0.0.1');
    for (const command of ['up', 'radius-agent'])
      expect(await refusal(command)).toMatch(/^1 .*UDP port \d+ .* is taken.*HB_RADIUS_PORT/);
    radius.close();
    const http = net.createServer().listen(HB_HTTP_PORT, '127.0.0.1');
    for (const command of ['up', 'api'])
      expect(await refusal(command)).toMatch(/^1 .*TCP port \d+ .* is taken.*HB_HTTP_PORT/);
    http.close();
  });

  test('for a server that is not there, without showing its password', async () => {
    await create({
      ...(await emptyServers()),
      DATABASE_URL: `postgres://u:hunter2@127.0.0.1:${await freePort()}/x`,
    });
    expect(await refusal('up')).toMatch(
      /^1 hummingbird: Cannot connect to PostgreSQL at .*Check DATABASE_URL/,
    );
    expect(instance.output).not.toContain('hunter2');
  });

  test('for a command that needs an instance when none runs', async () => {
    await create();
    expect(await refusal('lookup', '203.0.113.7', '80', '2026-03-04T14:05:09Z')).toMatch(
      /^1 .*no instance is running.*hummingbird up/,
    );
  });
});

test('a first start generates its secrets, a stop drains and leaves nothing, and the data opens again', async () => {
  await create({ HB_ADMIN_PASSWORD: undefined, HB_RADIUS_SECRET: undefined });
  // As under /root, which the account that runs PostgreSQL for root cannot enter.
  chmodSync(instance.home, 0o700);
  await instance.up();
  const [, password] = /Sign in as admin with the password (\S+)/.exec(instance.output);
  await instance.signIn(password);
  await until('the greeting', () => instance.output.includes(`${instance.url}/`));
  expect(readFileSync(path.join(instance.settings.HB_DATA_DIR, 'radius-secret'), 'utf8')).toMatch(
    /^\w{24}\n$/,
  );
  const processes = instance.processes();
  expect([...processes.keys()].sort()).toEqual([...APP_NAMES, 'postgres', 'redis-server'].sort());
  expect(await refusal('up')).toMatch(/^1 .*already running/);
  expect((await instance.api('/storage')).database.freeBytes).toBeGreaterThan(0);

  const socket = await site.connect();
  const lines = Array.from({ length: 20_000 }, (_, index) =>
    asa('100.64.0.1', 10_000 + index, 100, 200),
  ).flat();
  await new Promise((written) => socket.write(`${lines.join('\n')}\n`, written));
  expect(await instance.stop('SIGINT')).toBe(0);
  expect([...processes.values()].filter(isRunning)).toEqual([]);

  instance.output = '';
  await instance.up();
  expect(instance.output).not.toContain(password);
  expect(await site.status()).toMatchObject({ backlog: 0, connections: { stored: 20_000 } });

  const [, newPassword] = /is now (\S+)/.exec((await site.run('reset-password', 'admin')).stdout);
  await expect(site.status()).rejects.toThrow('401');
  await instance.signIn(newPassword);
});

test('when up is killed its servers stop by themselves, and the next start finds the data', async () => {
  await (await create()).up();
  await site.syslog([asa('100.64.0.1', 8000, 100, 200)[0]]);
  const processes = [...instance.processes().values()];
  await instance.stop('SIGKILL');
  await instance.up();
  expect(processes.filter(isRunning)).toEqual([]);
  expect(await site.who(8000, 100)).toBe('unattributed null');
});

test('a signal during start-up stops what was started', async () => {
  await create();
  instance.child = instance.spawn(['up']);
  const processes = await until(
    'the first app',
    () => instance.processes().has('correlator') && instance.processes(),
  );
  expect(await instance.stop()).toBe(0);
  expect([...processes.values()].filter(isRunning)).toEqual([]);
});

test('the demo has two weeks with no gap, goes on live, and keeps away from real servers and senders', async () => {
  await (await create(await emptyServers())).up('--demo');
  const [, username, command] = await until(
    'a look-up to try',
    () => /true answer is (\S+):\n +npx hummingbird (.*)/.exec(instance.output),
    240,
  );
  expect((await site.run(...command.split(' '))).stdout).toMatch(`Identified: ${username}\n`);
  expect(await instance.sql(`SELECT FROM pg_tables WHERE schemaname = 'public'`)).toEqual([]);

  const latest = async (route, hoursAgo, minutes) => {
    const to = Date.now() - hoursAgo * HOUR;
    const { items } = await instance.api(
      `${route}?from=${iso(to - minutes * MINUTE)}&to=${iso(to)}&limit=20`,
    );
    return items;
  };
  for (const hoursAgo of [14 * 24, 24, 1, 0]) {
    expect(await latest('/connections', hoursAgo, 30)).toContainEqual(
      expect.objectContaining({
        device: 'cgn1',
        username: expect.any(String),
        destinationName: expect.any(String),
      }),
    );
    expect(await latest('/sessions', hoursAgo, 1)).toHaveLength(20);
  }

  for (const hours of [1, 24, 14 * 24]) {
    const to = Date.now() - 3 * MINUTE;
    const range = `from=${iso(to - hours * HOUR)}&to=${iso(to)}`;
    for (const [summary, value] of [
      ['bandwidth', 'downloadBytes'],
      ['online', 'online'],
    ]) {
      const { points } = await instance.api(`/summaries/${summary}?${range}`);
      expect(points.length).toBeGreaterThan(20);
      expect(points.filter((point) => !(point[value] > 0))).toEqual([]);
    }
  }

  await site.udp(asa('100.64.0.1', 8001, 100, 200)[0], 0);
  await until('a stranger to be refused', async () => (await site.status()).syslog.rejected === 1);
  process.kill(instance.processes().get('syslog-agent'), 'SIGKILL');
  const { queued } = (await site.status()).syslog;
  await until('more traffic', async () => (await site.status()).syslog.queued > queued + 1);
}, 400_000);

test('the simulator refuses an instance that has a real device', async () => {
  await create(await emptyServers());
  await site.run('devices', 'set', '192.0.2.1', '--name', 'cgn1');
  expect(await refusal('simulate')).toMatch(/^1 .*real device \(cgn1\)/);
});

test('the apps run one by one against given servers, also through nest start', async () => {
  await create(await emptyServers());
  const nest = spawn('npx', ['nest', 'start', 'api'], {
    env: instance.environment,
    detached: true,
    stdio: 'ignore',
  });
  const apps = APP_NAMES.filter((app) => app !== 'api').map((app) => instance.spawn([app]));
  const ends = apps.map(finished);
  try {
    await until('every app', () => instance.isReady(), 150);
    await instance.signIn(instance.settings.HB_ADMIN_PASSWORD);
    expect((await site.syslog(asa('100.64.0.1', 8001, 100, 200))).connections.stored).toBe(1);
    for (const app of apps) app.kill();
    expect((await Promise.all(ends)).map(({ status }) => status)).toEqual(apps.map(() => 0));
    expect(await instance.isReady()).toBe(false);
  } finally {
    for (const app of apps) app.kill();
    process.kill(-nest.pid, 'SIGTERM');
    await once(nest, 'exit');
  }
});
