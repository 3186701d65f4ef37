import { spawnSync } from 'node:child_process';
import { existsSync, readFileSync } from 'node:fs';
import path from 'node:path';
import { Redis } from 'ioredis';
import { serverUrl } from '#libs/config';
import { freePort, RunningInstance, until } from '#libs/harness';
import { SECRET } from '../libs/radius/src/packet.fixtures';
import { Browsing } from './support/browser';
import {
  alertRules,
  dashboardQueries,
  monitoringFile,
  probe,
  scrape,
  selectorsIn,
  testedAlerts,
} from './support/metrics';
import { finished, Site } from './support/site';
import { asa, PUBLIC, stay } from './support/wire';

const browsing = Browsing.forSuite();
const site = new Site();
let metricsPort;

// With servers of its own, which these tests freeze and misconfigure.
beforeAll(async () => {
  metricsPort = await freePort();
  site.instance = await RunningInstance.create({
    HB_RADIUS_SECRET: SECRET,
    HB_METRICS_PORT: String(metricsPort),
  });
  await site.instance.up();
});
afterAll(() => site.instance?.remove());

/** On a busy machine a scrape may go without a server's part, so it is repeated until it has what is needed. */
const metrics = (isEnough = ({ value }) => value('hummingbird_ready') === 8) =>
  until('the metrics', async () => {
    const now = await scrape(metricsPort);
    return isEnough(now) && now;
  });
const having = (...names) => metrics(({ value }) => names.every((name) => value(`hummingbird_${name}`) > 0));
const withPromtool = spawnSync('promtool', ['--version']).error ? test.skip : test;

function promtool(args, input?) {
  const { status, stdout, stderr } = spawnSync('promtool', args, { input, encoding: 'utf8' });
  expect(status === 0 ? 'passed' : stdout + stderr).toBe('passed');
}

async function whileFrozen(name, work) {
  const pid = site.instance.processes().get(name);
  process.kill(pid, 'SIGSTOP');
  await work().finally(() => process.kill(pid, 'SIGCONT'));
}

describe('metrics', () => {
  test('one target covers every app, with its error counters at zero', async () => {
    await until('readiness', async () => (await probe(metricsPort, 'ready')).status === 200);
    const { value } = await metrics();
    expect(value('hummingbird_received_messages_total', { reason: 'kernel', channel: 'radius' })).toBe(0);
    expect(value('hummingbird_received_messages_total', { reason: 'wrong-secret' })).toBe(0);
    expect(value('hummingbird_correlated_messages_total', { outcome: 'unparsed' })).toBe(0);
    expect(site.instance.output).toContain(`http://127.0.0.1:${metricsPort}/metrics`);
  });

  test('the counters add up, by device and reason, and name no subscriber', async () => {
    await site.radius([stay('amber', '100.64.0.7', 0, 600)]);
    await site.syslog([
      ...asa('100.64.0.7', 40001, 100, 200),
      ...asa('100.64.0.7', 40002, 100, 200, { destinationPort: 53, protocol: 17 }),
      'no log that anybody knows',
      'x'.repeat(70_000),
    ]);
    expect(await site.who(40001, 150)).toBe('identified amber');
    await site.instance.request('/subscribers/amber');

    const { value, text } = await having('stored_connections', 'device_messages_total');
    const received = (labels) =>
      value('hummingbird_received_messages_total', { channel: 'syslog', ...labels });
    expect([{}, { outcome: 'queued' }, { reason: 'port' }, { reason: 'too-long' }].map(received)).toEqual([
      6, 3, 2, 1,
    ]);
    expect(value('hummingbird_correlated_messages_total', { channel: 'syslog' })).toBe(3);
    expect(value('hummingbird_bad_input_total', { sender: '127.0.0.1', reason: 'too-long' })).toBe(1);
    const ofDevice = (outcome) =>
      value('hummingbird_device_messages_total', { device: '127.0.0.1', channel: 'syslog', outcome });
    expect(['understood', 'filtered', 'unparsed', 'lost'].map(ofDevice)).toEqual([2, 2, 1, 0]);
    expect(value('hummingbird_batch_records_sum', { app: 'syslog-consumer' })).toBe(1);
    expect(value('hummingbird_stored_connections')).toBe(1);
    expect(value('hummingbird_http_request_duration_seconds_count', { route: 'POST /api/v1/lookups' })).toBe(
      1,
    );
    for (const personal of ['amber', '100.64.0.7', PUBLIC]) expect(text).not.toContain(personal);
  });

  test('every metric and label that the rules, the dashboard and the manual name is served', async () => {
    // A steady clock offset takes three minutes to show, and flows need an exporter.
    await site.instance.sql(`
      INSERT INTO device_minutes (device_id, minute, channel, events, filtered, unparsed, lag_ms)
      SELECT id, date_trunc('minute', now()) - n * interval '1 minute', 'flow', 1, 0, 0, 30000 FROM devices, generate_series(1, 3) n;
      INSERT INTO device_totals SELECT id, 'flow', now(), 3, 0, 0, 0 FROM devices`);
    const { value, text } = await having(
      'archive_volume_up',
      'running_processes',
      'stored_connections',
      'device_messages_total',
    );
    const selectors = [...alertRules().map(({ expr }) => expr), ...dashboardQueries()].flatMap(selectorsIn);
    expect(selectors.length).toBeGreaterThan(50);
    expect(selectors.filter(({ name, labels }) => value(name, labels) === undefined)).toEqual([]);
    expect(value('hummingbird_device_clock_offset_seconds')).toBe(-30);

    const served = [...text.matchAll(/^# TYPE (\w+)/gm)].map(([, name]) => name);
    const documented = readFileSync('docs/monitoring.md', 'utf8').match(
      /(?<=^\| `)(?:hummingbird|process)_\w+/gm,
    );
    expect(documented.sort()).toEqual(served.sort());
  });

  test('every alert has a case in the tests of the rules', () => {
    expect(new Set(testedAlerts())).toEqual(new Set(alertRules().map(({ alert }) => alert)));
  });

  withPromtool('promtool accepts the metrics and the rules, and the rules pass their tests', async () => {
    promtool(['check', 'metrics'], (await metrics()).text);
    promtool(['check', 'config', monitoringFile('prometheus.yml')]);
    promtool(['test', 'rules', monitoringFile('alerts.test.yml')]);
  });

  test('a single app serves its own, and needs the port that it was given', async () => {
    const refused = await site.run('radius-consumer', '-i', '2');
    expect(refused).toMatchObject({ status: 1, stderr: expect.stringMatching(/is taken.*HB_METRICS_PORT/) });

    const port = await freePort();
    const single = await RunningInstance.create({
      ...site.instance.environment,
      HB_METRICS_PORT: String(port),
    });
    single.child = single.spawn(['radius-consumer', '-i', '2']);
    try {
      await until('readiness', async () => (await probe(port, 'ready').catch(() => null))?.status === 200);
      const { value } = await scrape(port);
      expect([value('hummingbird_ready'), value('hummingbird_ready', { app: 'radius-consumer' })]).toEqual([
        1, 1,
      ]);
    } finally {
      await single.remove();
    }
  });
});

describe('the pipeline', () => {
  test('the page, the command and the metrics show where batches wait', async () => {
    const tab = await browsing.admin(site, '/system');
    const box = (name) => tab.page.getByRole('group', { name, exact: true });
    await tab.sees('Every app that logging needs is running');
    await tab.expectAccessible();
    await whileFrozen('syslog-consumer', async () => {
      (await site.connect()).end(`${asa('100.64.0.7', 40003, 100, 200).join('\n')}\n`);
      await box('out-cons')
        .getByText(/^\s*1\s+batch\s*$/)
        .waitFor();
      const [{ stdout }, { value }] = await Promise.all([site.run('status'), having('running_processes')]);
      expect(stdout).toMatch(/stream out-cons .* 1, the oldest for \d+ s/);
      expect(value('hummingbird_backlog_batches', { stage: 'connections' })).toBe(1);
      expect(value('hummingbird_backlog_age_seconds', { stage: 'connections' })).toBeGreaterThan(0);
      expect(value('hummingbird_backlog_age_seconds', { stage: 'sessions' })).toBe(0);
      expect(value('hummingbird_ready', { app: 'syslog-consumer' })).toBe(0);
    });
    await site.settled(2);
    await box('out-cons').getByText('Empty').waitFor();
    await box('PostgreSQL')
      .getByText(/^\s*2\s+connections\s*$/)
      .waitFor();

    const system = await until('no problem', async () => {
      const now = await site.instance.api('/system');
      return now.problems.length === 0 && now;
    });
    const { status, stdout } = await site.run('status', '--json');
    const totals = ({ channels }) => channels.map(({ outcomes }) => outcomes.map(({ total }) => total));
    expect([status, totals(JSON.parse(stdout))]).toEqual([0, totals(system)]);
  });

  test('without Redis all is live, and the agents, which spool, and the API stay ready', async () => {
    await whileFrozen('redis-server', async () => {
      (await site.connect()).end(`${asa('100.64.0.7', 40004, 100, 200).join('\n')}\n`);
      const { value } = await metrics(
        ({ value }) => value('hummingbird_spool_batches') > 0 && value('hummingbird_ready') === 5,
      );
      for (const app of ['syslog-agent', 'radius-agent', 'flow-agent', 'api'])
        expect([app, value('hummingbird_ready', { app })]).toEqual([app, 1]);
      expect(value('hummingbird_server_up', { server: 'redis' })).toBe(0);
      expect(value('hummingbird_backlog_batches')).toBeUndefined();
      expect((await probe(metricsPort, 'live')).status).toBe(200);
      const { status, text } = await probe(metricsPort, 'ready');
      expect(status).toBe(503);
      expect(text).toContain('correlator: Redis does not answer');
    });
    await until('Redis', () => site.instance.isReady());
    await site.settled(2);
  });
});

describe('check', () => {
  const url = (name) => serverUrl(site.instance.settings, name);

  /** Runs it from another directory, which has no data of its own. */
  async function check(environment) {
    const other = await RunningInstance.create(environment);
    const { status, stdout, stderr } = await finished(other.spawn(['check']));
    expect(existsSync(other.environment.HB_DATA_DIR)).toBe(false);
    await other.remove();
    for (const name of ['DATABASE_URL', 'REDIS_URL'])
      expect(stdout + stderr).not.toContain(new URL(environment[name]).password);
    return { status, text: stdout.replace(/\s+/g, ' ') };
  }

  test('finds no fault in a running instance', async () => {
    await site.instance.api('/devices', {
      name: 'bng',
      sources: ['127.0.0.9'],
      radiusSecret: 'its own secret',
    });
    const { status, stdout } = await site.run('check', '--json');
    const { findings } = JSON.parse(stdout);
    expect(findings.filter(({ level }) => level === 'fault' || level === 'skipped')).toEqual([]);
    expect(findings).toContainEqual({
      area: 'PostgreSQL',
      level: 'ok',
      words: 'The secret key opens the stored secrets.',
    });
    expect(status).toBe(0);
  });

  test('says how to mend misconfigured servers, and changes nothing', async () => {
    const redis = new Redis(url('REDIS_URL'));
    await redis.config(
      'SET',
      'maxmemory-policy',
      'allkeys-lru',
      'appendonly',
      'no',
      'appendfsync',
      'everysec',
    );
    await site.instance.sql(`CREATE DATABASE odd TEMPLATE template0 ENCODING 'LATIN1' LOCALE 'C'`);
    await site.instance.sql('ALTER DATABASE odd SET synchronous_commit = off');
    const DATABASE_URL = url('DATABASE_URL').replace('/hummingbird?', '/odd?');
    const { status, text } = await check({
      DATABASE_URL,
      REDIS_URL: url('REDIS_URL'),
      HB_REDIS_PREFIX: 'odd',
      HB_HTTP_PORT: site.instance.environment.HB_HTTP_PORT,
      HB_ARCHIVE_DIR: path.resolve('package.json/archive'),
      HB_SOURCE: '192.0.2.1',
    });
    for (const words of [
      /warning HB_SOURCE is not a setting/,
      /FAULT The database's encoding is LATIN1/,
      /FAULT synchronous_commit is off.*? Run ALTER SYSTEM SET synchronous_commit = on/,
      /FAULT maxmemory-policy is allkeys-lru.*? Run CONFIG SET maxmemory-policy noeviction/,
      /FAULT appendonly is off.*? Run CONFIG SET appendonly yes/,
      /FAULT appendfsync is everysec.*? Run CONFIG SET appendfsync always/,
      /FAULT TCP port \d+ on 127.0.0.1 is taken/,
      /FAULT \S+package.json is not a directory/,
    ])
      expect(text).toMatch(words);
    expect(status).toBe(1);
    expect([await redis.keys('odd:*'), await redis.config('GET', 'appendonly')]).toEqual([
      [],
      ['appendonly', 'no'],
    ]);
    redis.disconnect();
    const odd = await RunningInstance.create({ DATABASE_URL });
    expect(
      await odd.sql(`SELECT FROM pg_tables WHERE schemaname = 'public'`).finally(() => odd.remove()),
    ).toEqual([]);
  });

  test('reports a wrong password and a missing key, and prints no secret', async () => {
    const { status, text } = await check({
      DATABASE_URL: url('DATABASE_URL'),
      REDIS_URL: url('REDIS_URL').replace(/:\w+@/, ':hunter2@'),
    });
    expect(text).toMatch(/FAULT It holds sealed secrets, and there is no key/);
    expect(text).toMatch(/FAULT Cannot connect to Redis .*WRONGPASS/);
    expect(status).toBe(1);
  });
});
