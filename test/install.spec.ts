import { existsSync, mkdtempSync, readdirSync, readFileSync, rmSync, statSync, writeFileSync } from 'node:fs';
import { isBuiltin } from 'node:module';
import { tmpdir } from 'node:os';
import path from 'node:path';
import { Redis } from 'ioredis';
import { RunningInstance, until } from '#libs/harness';
import { Keys, STREAMS } from '#libs/queue';
import { SECRET } from '../libs/radius/src/packet.fixtures';
import { MIGRATIONS } from '../migrations';
import { emptyProject, gitRepository, npm, run } from './support/packages';
import { emptyServers } from './support/servers';
import { Site } from './support/site';
import { asa, at, stay } from './support/wire';

const manifest = JSON.parse(readFileSync('package.json', 'utf8'));
const home = mkdtempSync(path.join(tmpdir(), 'hummingbird-install-'));
const project = path.join(home, 'project');
const repository = path.join(home, 'repository');
const installed = path.join(project, 'node_modules', 'hummingbird');
const instances = [];

beforeAll(async () => {
  await npm('.', 'run', 'build');
  emptyProject(project);
  await gitRepository(repository);
}, 600_000);
afterEach(() => Promise.all(instances.splice(0).map((instance) => instance.remove())));
afterAll(() => rmSync(home, { recursive: true, force: true }));

async function installedSite(settings = {}) {
  const site = new Site();
  site.instance = await RunningInstance.create({
    HB_RADIUS_SECRET: SECRET,
    SKIP_CONSOLE_BUILD: undefined,
    ...settings,
  });
  site.instance.bin = path.join(project, 'node_modules', '.bin', 'hummingbird');
  instances.push(site.instance);
  return site;
}

/** Root may write anywhere, so what shows that an install can be read-only is that nothing in it changed. */
async function doesTheMainJob(site) {
  const marker = path.join(home, 'started');
  writeFileSync(marker, '');
  const { url } = await site.instance.up();
  await site.radius([stay('user00042', '100.64.0.7', 0, 600)]);
  await site.syslog(asa('100.64.0.7', 40312, 100, 200));
  expect(await site.who(40312, 150)).toBe('identified user00042');

  const page = await (await fetch(url)).text();
  const script = await fetch(`${url}/${/src="(main-\w+\.js)"/.exec(page)[1]}`);
  expect([script.status, script.headers.get('content-type')]).toEqual([
    200,
    expect.stringMatching(/javascript/),
  ]);
  expect(await run(home, 'find', project, '-newer', marker)).toBe('');
}

test('what npm runs after `npm ci` in a checkout builds nothing', async () => {
  await npm(repository, 'run', 'prepare');
  expect(readdirSync(repository)).not.toContain('dist');
});

test('from `npm pack`, with private servers', async () => {
  const builtAt = statSync('dist/.built-from').mtimeMs;
  const [{ filename, files }] = JSON.parse(await npm('.', 'pack', '--json', '--pack-destination', home));
  expect(statSync('dist/.built-from').mtimeMs).toBe(builtAt);
  const names = files.map((file) => file.path);
  expect(names.filter((name) => /\.ts$|\.env$|^(?:test|\.data|dist\/bench)\//.test(name))).toEqual([]);
  expect(names).toEqual(
    expect.arrayContaining(['docker/systemd/hummingbird.service', 'docker/monitoring/alerts.yml']),
  );

  await npm(project, 'install', path.join(home, filename));
  for (const tool of ['typescript', 'jest', '@angular/core'])
    expect(existsSync(path.join(project, 'node_modules', tool))).toBe(false);
  await doesTheMainJob(await installedSite());

  // Much is loaded only at its first use.
  const loaded = names
    .filter((name) => /^dist\/(?!console).*\.js$/.test(name))
    .flatMap((name) => [
      ...readFileSync(path.join(installed, name), 'utf8').matchAll(
        /\b(?:require|import|resolve)\(['"]((?:@[\w-]+\/)?\w[\w.:-]*)[^'"]*['"]\)/g,
      ),
    ])
    .map(([, name]) => name);
  expect(loaded).toContain('typeorm');
  expect(loaded.filter((name) => !isBuiltin(name) && !(name in manifest.dependencies))).toEqual([]);
}, 600_000);

test('from a git URL, and then as containers that share no data directory', async () => {
  rmSync(installed, { recursive: true, force: true });
  await npm(project, 'install', `hummingbird@git+file://${repository}`);
  const shared = {
    ...(await emptyServers()),
    HB_GENERATE_SECRETS: 'no',
    HB_SECRET_KEY: 'one key for every container',
    HB_EXPORT_DIR: path.join(home, 'exports'),
    HB_ARCHIVE_DIR: path.join(home, 'archive'),
    HB_AGENT_ADDRESSES: '192.0.2.10',
    HB_MAINTENANCE_MINUTES: '0',
  };
  const site = await installedSite(shared);
  expect(await site.run('migrate')).toMatchObject({
    status: 0,
    stdout: `The database is up to date, with ${MIGRATIONS.length} migrations.\n`,
  });
  await doesTheMainJob(site);

  const order = { kind: 'sessions', format: 'csv', filter: { from: at(0), to: at(9000) } };
  const { id } = await site.instance.api('/exports', order);
  await until('the export', async () => (await site.instance.api(`/exports/${id}`)).status === 'done');
  const other = await installedSite(shared);
  const replica = other.instance;
  replica.child = replica.spawn(['api']);
  await until('a second API', () => replica.isReady());
  await replica.signIn(site.instance.settings.HB_ADMIN_PASSWORD);
  expect(await (await replica.request(`/exports/${id}/file`)).text()).toContain('user00042');
  expect(await replica.api('/devices/setup')).toMatchObject({ addresses: ['192.0.2.10'] });

  expect(await other.run('maintenance', '--scheduled')).toMatchObject({ status: 0 });
  expect(await site.list('/maintenance/runs')).toMatchObject([{ status: 'done', requestedBy: null }]);
  expect(existsSync(replica.settings.HB_DATA_DIR)).toBe(false);

  const redis = new Redis(shared.REDIS_URL);
  const group = [new Keys(shared.HB_REDIS_PREFIX).stream('sessions'), STREAMS.sessions.group] as const;
  const consumers = async () =>
    ((await redis.xinfo('CONSUMERS', ...group)) as string[][]).map(([, name]) => name);
  await redis.xgroup('CREATECONSUMER', ...group, 'a-pod-that-is-gone');
  const { instance: consumer } = await installedSite(shared);
  consumer.child = consumer.spawn(['radius-consumer', '--id', 'a-new-pod']);
  await until('the old name to go', async () => !(await consumers()).includes('a-pod-that-is-gone')).finally(
    () => redis.disconnect(),
  );

  const keyless = await installedSite({ ...shared, HB_SECRET_KEY: undefined });
  expect(await keyless.run('syslog-consumer')).toMatchObject({
    status: 1,
    stderr: expect.stringMatching(/^hummingbird: HB_SECRET_KEY is not set/),
  });
}, 600_000);
