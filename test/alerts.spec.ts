import { randomUUID } from 'node:crypto';
import { mkdirSync, rmSync, writeFileSync } from 'node:fs';
import net from 'node:net';
import path from 'node:path';
import { Client } from 'pg';
import { ruleNamed, RULES } from '#libs/alerts';
import {
  ActivityLog,
  AlertDuty,
  AlertOutbox,
  Alerts,
  compactRollups,
  openDatabase,
  sealedSecretSamples,
} from '#libs/database';
import { DAY, floorTo, HOUR, iso, MINUTE, SECOND } from '#libs/domain';
import { RunningInstance, until } from '#libs/harness';
import { spoolFileName, spoolRoot } from '#libs/queue';
import {
  closeReceivers,
  HOST,
  listening,
  mailReceiver,
  syslogReceiver,
  webhookReceiver,
} from '../libs/alerts/src/delivery/receivers.fixtures';
import { MAINTENANCE_LOCK } from '../libs/database/src/sql/transactions';
import { tlv, unsigned } from '../libs/radius/src/packet.fixtures';
import { Browsing } from './support/browser';
import { makeCertificates } from './support/certificates';
import { emptyServers } from './support/servers';
import { Site } from './support/site';
import { userWith } from './support/users';
import { asa, T0 } from './support/wire';

const certificates = makeCertificates();
afterAll(() => rmSync(certificates.directory, { recursive: true }));

/** The instance reaches the run's Redis through this, so that it can lose it alone. */
const redisLink = { cut: false, sockets: new Set<net.Socket>() };

async function linkToRedis() {
  const url = new URL(process.env.TEST_REDIS_URL);
  const upstream = { host: url.hostname, port: Number(url.port) };
  const link = net.createServer({ noDelay: true }, (client) => {
    if (redisLink.cut) return void client.destroy();
    const server = net.connect({ ...upstream, noDelay: true }).on('error', () => client.destroy());
    redisLink.sockets.add(client.on('close', () => server.destroy()));
    client.pipe(server).pipe(client);
  });
  url.port = String(await listening(link));
  return url.href;
}

const browsing = Browsing.forSuite();
const site = new Site();
beforeAll(async () => {
  site.instance = await RunningInstance.create({
    ...(await emptyServers()),
    REDIS_URL: await linkToRedis(),
    HB_TRUSTED_PROXIES: HOST,
    NODE_EXTRA_CA_CERTS: certificates.file('ca.pem'),
  });
  await site.instance.up();
});
afterAll(() => site.instance?.remove().finally(closeReceivers));

const call = (method, route, body?, token?) => site.instance.call(method, route, { body, token });
const sql = (text, values?) => site.instance.sql(text, values);

let database;
beforeAll(async () => (database = await openDatabase(site.instance.settings.DATABASE_URL, 'test')));
afterAll(() => database?.destroy());

/** Has every rule checked, and gives them. */
async function check() {
  const asked = iso(Date.now());
  expect((await call('POST', '/alerts/rules/check')).status).toBe(202);
  return until('the checks', async () => {
    const rules = await site.list('/alerts/rules');
    return rules.every(({ checkedAt }) => checkedAt >= asked) && rules;
  });
}

const firing = (rule?) => site.list('/alerts', { state: 'firing', ...(rule && { rule }) });
const subjects = async (rule) => (await firing(rule)).map(({ subject }) => subject).sort();
const checkUntil = (rule, expected) =>
  until(
    `${rule} to name ${expected}`,
    async () => (await check()) && String(await subjects(rule)) === String(expected),
  );

async function set(rule, changes) {
  expect(await call('PATCH', `/alerts/rules/${rule}`, changes)).toMatchObject({ status: 200 });
}

const record = (status, ago, more) => ({
  'Acct-Status-Type': status,
  'NAS-IP-Address': '192.0.2.1',
  'Event-Timestamp': Math.floor((Date.now() - ago) / SECOND),
  ...more,
});
const session = (name, more = {}) => ({ 'User-Name': name, 'Acct-Session-Id': name, ...more });

async function account(records) {
  expect(await site.instance.api('/accounting', records)).toMatchObject({ rejected: 0 });
  await site.settled();
}

/** Makes one alert fire, and gives it. */
async function restart(nas) {
  await account([record('Accounting-On', 0, { 'NAS-IP-Address': nas })]);
  await check();
  return (await firing('nas-restart')).find(({ subject }) => subject === nas);
}

async function timePasses(nas) {
  await sql(`UPDATE nas_restarts SET at = at - interval '1 day' WHERE nas = $1`, [nas]);
  await check();
  await check();
}

test('a new installation has every rule on, no channel, and nothing to say', async () => {
  // How full this machine's disk is, is not the test's to know.
  await set('disk-filling', { thresholds: { percent: 100, days: 0 } });
  const rules = await check();
  expect(rules.map(({ id, enabled, problem }) => [id, enabled, problem])).toEqual(
    RULES.map(({ name }) => [name, true, null]),
  );
  expect([await site.list('/alerts'), await site.list('/alerts/channels')]).toEqual([[], []]);
});

describe('each rule tells its trouble from a near miss', () => {
  const devices = {};

  async function device(name, more = {}) {
    if (devices[name]) return devices[name];
    const address = `127.0.9.${Object.keys(devices).length + 1}`;
    const { id } = await site.instance.api('/devices', { name, sources: [{ address }], ...more });
    return (devices[name] = { id, address });
  }

  /** A device's minutes, stored by the consumers' own writer as if each had arrived so many minutes ago. */
  async function heard(name, minutesAgo, counts = () => ({}), more = {}) {
    const { id } = await device(name, more);
    const batches = minutesAgo.map((ago) => {
      const minute = floorTo(Date.now(), MINUTE) - ago * MINUTE;
      const minutes = [
        { deviceId: id, minute, events: 500, filtered: 0, unparsed: 0, lag: 100, ...counts(ago) },
      ];
      return { batchId: randomUUID(), channel: 'syslog', receivedAt: minute, minutes, samples: [] };
    });
    await new ActivityLog(database).note(batches);
  }

  const silentFor = (name, time) =>
    sql('UPDATE device_arrivals SET minute = minute - $2::interval WHERE device_id = $1', [
      devices[name].id,
      time,
    ]);

  const range = (length, first = 0, step = 1) => Array.from({ length }, (_, index) => first + index * step);
  let port = 1024;

  /** The lines of connections that all ended `ago`, or one each second up to then. */
  function traffic(howMany, privateIp, ago, { lasting = 0, oneByOne = false, ...fields } = {}) {
    return range(howMany).flatMap((index) => {
      const ended = Math.floor((Date.now() - ago) / SECOND) - T0 - (oneByOne ? index : 0);
      return asa(privateIp, port++, ended - lasting / SECOND, ended, fields);
    });
  }

  const logged = async (name, lines) => site.syslog(lines.flat(), (await device(name)).address);

  async function storeDevices() {
    await heard('stopped', range(20, 15));
    await heard('moved to flows', range(20, 15));
    await silentFor('moved to flows', '8 days');
    await heard('logs no NAT', [5, 6], () => ({ events: 1 }));
    await heard('logs no closes', [5, 6]);
    await heard('paused briefly', range(20, 3));
    await heard('slow', range(12, 15, 8));
    await heard('barely heard', range(3, 30));
    await heard('lossy', range(3), (ago) => ({ lost: ago === 1 ? 40 : 0 }));
    await heard('lossy long ago', [0, 40], (ago) => ({ lost: ago }));
    await heard('garbled', range(30), (ago) => ({ unparsed: ago < 4 ? 300 : 0 }));
    await heard('always garbled', range(30), () => ({ unparsed: 300 }));
    await heard('drifting', range(4), () => ({ lag: 40 * SECOND }));
    await heard('catching up', range(4), (ago) => ({ lag: (ago + 1) * 20 * SECOND }));
    const clockCorrections = [{ since: iso(Date.now() - DAY), offsetSeconds: -40 }];
    await heard('corrected', range(4), () => ({ lag: 40 * SECOND }), { clockCorrections });
    for (const [name, packets] of Object.entries({ 'wrong secret': 3, 'one stray packet': 1 })) {
      const nas = site.nas((await device(name)).address);
      for (const id of range(packets)) await nas.ask(unsigned(4, [tlv(40, 1), tlv(44, `x${id}`)]), 20);
      nas.close();
    }
    await until('the samples', async () => (await site.list('/samples')).length === 4);
  }

  async function storeSessions() {
    const gigabytes = (amount) => ({
      'Acct-Output-Gigawords': Math.round(amount / 4.295),
      'Acct-Output-Octets': 0,
    });
    const leaving = (nas, online, stopped) =>
      range(online).flatMap((index) => {
        const own = session(`user${nas}-${index}`, { 'NAS-IP-Address': nas });
        return [record('Start', HOUR, own), ...(index < stopped ? [record('Stop', MINUTE, own)] : [])];
      });
    await account([
      ...['amber', 'basil', 'cedar'].map((name, index) =>
        record('Start', 2 * DAY, session(name, { 'Framed-IP-Address': `100.64.1.${index + 1}` })),
      ),
      record('Start', 30 * MINUTE, session('sudden')),
      record('Interim-Update', MINUTE, session('sudden', gigabytes(300))),
      record('Start', 30 * MINUTE, session('modest')),
      record('Interim-Update', MINUTE, session('modest', gigabytes(100))),
      record('Start', DAY, session('always heavy')),
      record('Interim-Update', MINUTE, session('always heavy', gigabytes(24 * 500))),
      record('Accounting-On', MINUTE, { 'NAS-IP-Address': '192.0.2.21' }),
      record('Accounting-On', HOUR, { 'NAS-IP-Address': '192.0.2.22' }),
      ...leaving('192.0.2.31', 100, 60),
      ...leaving('192.0.2.32', 200, 55),
      ...leaving('192.0.2.33', 10, 10),
    ]);
  }

  async function storeConnections() {
    const [held, nobodys, lately] = ['100.64.1.3', '100.64.7.7', 5 * MINUTE];
    const spread = { oneByOne: true };
    await logged('lost accounting', [traffic(5, held, 62 * MINUTE), traffic(100, nobodys, lately)]);
    await logged('never had accounting', [traffic(5, nobodys, 62 * MINUTE), traffic(100, nobodys, lately)]);
    await logged('surging', [traffic(5, held, DAY + lately), traffic(110, held, lately, spread)]);
    await logged('slumping', [traffic(110, held, DAY + lately), traffic(5, held, lately)]);
    for (const name of ['logs no NAT', 'logs no closes', 'retired'])
      await logged(name, [traffic(110, held, DAY + lately)]);
    await logged('even', [traffic(110, held, DAY + lately), traffic(100, held, lately, spread)]);
    await logged('cgn1', [
      traffic(800, '100.64.1.1', MINUTE, { lasting: 40 * MINUTE, publicIp: '203.0.113.50' }),
      // Two usual quarters, so that the median holds when the burst's first seconds slip into the past.
      traffic(100, '100.64.1.2', 4 * HOUR),
      traffic(100, '100.64.1.2', 3 * HOUR),
      traffic(800, '100.64.1.2', MINUTE, { ...spread, publicIp: '203.0.113.51' }),
      traffic(60, '100.64.8.1', lately, { lasting: MINUTE }),
      traffic(50, '100.64.8.2', lately, { lasting: MINUTE }),
      traffic(1, held, lately, { destinationIp: '198.51.100.9', destinationPort: 25 }),
      traffic(1, held, lately, { destinationIp: '198.51.100.200', destinationPort: 443 }),
      traffic(1, held, HOUR, { destinationIp: '192.0.2.99' }),
    ]);
    while (await compactRollups(database, 0));
    await site.instance.api('/nat-rules', {
      name: 'Small shares',
      layout: 'sequential',
      privateAddresses: '100.64.8.0/28',
      publicAddresses: '203.0.113.128/32',
      portsPerSubscriber: 64,
      since: iso(Date.now() - DAY),
    });
    for (const [name, category, address, ports] of [
      ['Spam trap', 'watched', '198.51.100.0/25', [25]],
      ['Other port', 'Watched', '198.51.100.200', [25]],
      ['An hour ago', 'Watched', '192.0.2.99', []],
      ['Never visited', 'Watched', '2001:db8::/48', []],
      ['Not watched', 'Web', '192.0.2.80', []],
    ])
      await site.instance.api('/destinations', { name, category, addresses: [address], ports });
  }

  async function storeOperations() {
    for (const [username, from] of [
      ...range(3).map((index) => [`typed-password-${index}`, '192.0.2.61']),
      ...range(2).map(() => ['nobody', '192.0.2.62']),
      ...range(3).map((index) => ['admin', `192.0.2.7${index}`]),
    ]) {
      const sending = {
        body: { username, password: 'wrong' },
        token: null,
        headers: { 'x-forwarded-for': from },
      };
      expect((await site.instance.call('POST', '/auth/login', sending)).status).toBe(401);
    }
    await sql(`INSERT INTO maintenance_runs (action, period, dry_run, requested_by, status, error, finished_at) VALUES
      ('restore', '2020-01-01', false, 'admin', 'failed', 'A file is damaged.', now()),
      ('restore', '2020-01-02', false, 'admin', 'failed', 'A file is damaged.', now() - interval '1 hour'),
      ('restore', '2020-01-02', false, 'admin', 'done', NULL, now())`);
    const { id } = await site.lookup(1, 0);
    await sql(`INSERT INTO cases (reference, opened_by, due_at, closed_at) VALUES
      ('late', 'admin', now() - interval '1 hour', NULL), ('in time', 'admin', now() + interval '1 day', NULL),
      ('closed', 'admin', now() - interval '1 hour', now())`);
    await sql(
      `INSERT INTO answer_changes (case_id, lookup_id, ordinal, differences, answer, reviewed_at)
       VALUES (2, $1, 1, '[]', '{}', now()), (3, $1, 2, '[]', '{}', NULL)`,
      [id],
    );
  }

  beforeAll(async () => {
    await storeSessions();
    await storeConnections();
    await storeOperations();
    await storeDevices();
    await set('public-ports', { thresholds: { percent: 1 } });
    await set('subscriber-ports', { thresholds: { ports: 850 } });
    await set('subscriber-rate', { thresholds: { connections: 400 } });
    await set('device-rate', { thresholds: { connections: 100 } });
    await set('failed-sign-ins', { thresholds: { failures: 3 } });
    expect((await check()).filter(({ problem }) => problem)).toEqual([]);
  });

  test.each([
    ['device-silent', { stopped: /no syslog since/ }],
    ['packet-loss', { lossy: /about 40 messages/ }],
    ['unparsed-lines', { garbled: /could not be read: \d+%, against 0% before/ }],
    ['unattributed-connections', { 'lost accounting': /100% of its connections, against 0%/ }],
    ['clock-drift', { drifting: /40 seconds behind/ }],
    ['radius-secret', { 'wrong secret': /^3 packets from 127.0.9/ }],
    ['nas-restart', { '192.0.2.21': /restarted/ }],
    ['mass-disconnect', { '192.0.2.31': /60 of its 100 sessions/ }],
    ['maintenance-failed', { 'restore 2020-01-01': /A file is damaged\.$/ }],
    ['public-ports', { '203.0.113.50': /about [78]\d\d ports/ }],
    ['subscriber-ports', { '100.64.1.1': /800 of its 850/, '100.64.8.1': /60 of its 64/ }],
    ['subscriber-usage', { 'A subscriber': /used 300.6 GB/ }],
    ['subscriber-rate', { '100.64.1.1': /800 connections/ }],
    [
      'device-rate',
      {
        surging: /110 connections.*where 5 /,
        slumping: /5 connections.*where 110 /,
        'logs no NAT': / 0 connections.*where 110 /,
      },
    ],
    ['watched-destination', { 'Spam trap': /^1 connection / }],
    ['failed-sign-ins', { '192.0.2.61': /^3 sign-ins/, 'User admin': /several addresses/ }],
    ['case-changed', { 'Case 3': /1 change/ }],
    ['case-overdue', { 'Case 1': /past its due time/ }],
  ])('%s', async (rule, expected) => {
    expect((await firing(rule)).map(({ subject, summary }) => [subject, summary]).sort()).toEqual(
      Object.entries(expected)
        .map(([subject, words]) => [subject, expect.stringMatching(words)])
        .sort(([a], [b]) => (a < b ? -1 : 1)),
    );
  });

  test('after hours of silence a stray line resolves nothing, and steady logs do', async () => {
    await heard('rebooted', range(20, 15));
    await check();
    await silentFor('rebooted', '3 hours');
    await heard('rebooted', [0]);
    await check();
    expect(await firing('device-silent')).toContainEqual(
      expect.objectContaining({
        subject: 'rebooted',
        summary: 'It has sent syslog again, but not steadily.',
      }),
    );
    await heard('rebooted', range(10));
    await checkUntil('device-silent', ['stopped']);
  });

  test('a schedule that has stopped is excused by a run under way, and not by one that died', async () => {
    // Never committed, or the instance's own maintenance would take the run up.
    const runner = database.createQueryRunner();
    const scene = { now: Date.now(), read: (work) => work(runner.manager) };
    const found = async () =>
      (await ruleNamed('maintenance-failed').check({ hours: 48 }, scene as never)).map(
        ({ subject }) => subject,
      );
    await runner.startTransaction();
    try {
      await runner.query(`DELETE FROM maintenance_runs;
        INSERT INTO maintenance_runs (action, dry_run, status, finished_at)
        VALUES ('maintain', false, 'done', now() - interval '3 days'), ('maintain', false, 'running', NULL)`);
      expect(await found()).toEqual(['The routine']);
      await runner.query('SELECT pg_advisory_xact_lock($1, $2)', MAINTENANCE_LOCK);
      expect(await found()).toEqual([]);
    } finally {
      await runner.rollbackTransaction().finally(() => runner.release());
    }
  });

  test('disk-filling, backlog and spool', async () => {
    const rules = ['disk-filling', 'backlog', 'spool'];
    expect(await Promise.all(rules.map(subjects))).toEqual([[], [], []]);
    // As an agent that died would leave it.
    const spool = path.join(spoolRoot(site.instance.settings), 'left-behind');
    mkdirSync(spool);
    writeFileSync(path.join(spool, spoolFileName(Date.now() - 10 * MINUTE)), '');
    await set('spool', { thresholds: { batches: 1 } });
    await set('disk-filling', { thresholds: { percent: 1 } });
    await check();
    const problems = Object.fromEntries((await check()).map(({ id, problem }) => [id, problem]));
    expect(await Promise.all(rules.map(subjects))).toEqual([
      [expect.stringMatching(/^Data directory, Volume 1/)],
      ['The pipeline'],
      ['The agents'],
    ]);
    expect(problems).toMatchObject({ backlog: null, 'device-silent': expect.stringContaining('backlog') });
    expect(await subjects('device-silent')).toContain('stopped');
    rmSync(spool, { recursive: true });
    await set('spool', { thresholds: { batches: null } });
    await checkUntil('backlog', []);
  });

  test('a name is for those who may search, and showing it is audited', async () => {
    const { token, username } = await userWith(site.instance, ['alerts.respond', 'alerts.manage']);
    const named = (await firing()).filter(({ subscriber }) => subscriber !== null);
    expect(named.map(({ subscriber }) => subscriber).sort()).toEqual(['amber', 'amber', 'sudden']);
    const { id } = named.find(({ subscriber }) => subscriber === 'sudden');
    const seen = [
      await call('GET', '/alerts', undefined, token),
      await call('GET', `/alerts/${id}`, undefined, token),
      await call('PATCH', `/alerts/${id}`, { acknowledged: true }, token),
      await call('POST', '/alerts/silences', { alertId: id, minutes: 5 }, token),
      await call('GET', '/alerts/silences', undefined, token),
    ];
    expect(seen.map(({ status }) => status)).toEqual([200, 200, 200, 201, 200]);
    expect(JSON.stringify(seen)).not.toMatch(/amber|sudden|typed-password/);
    const leak = { name: 'Mine', namesSubscribers: true, webhook: { url: (await webhookReceiver()).url } };
    expect((await call('POST', '/alerts/channels', leak, token)).status).toBe(403);
    const readers = (await site.list('/audit', { action: 'alerts.list' })).map((entry) => entry.username);
    expect([readers.includes('admin'), readers.includes(username)]).toEqual([true, false]);
  });

  test('in the console they are counted, acknowledged, silenced and tuned', async () => {
    const tab = await browsing.admin(site, '/alerts');
    const { unattended } = await site.instance.api('/alerts/summary');
    const badge = (count) => tab.page.getByRole('img', { name: `${count} unattended` }).waitFor();
    const row = (text) => tab.page.getByRole('row').filter({ hasText: text });
    await badge(unattended);
    await tab.expectAccessible();
    await row('Clock drift').getByRole('button', { name: 'Acknowledge' }).click();
    await badge(unattended - 1);
    await tab.button('Actions for Messages lost: lossy').click();
    await tab.page.getByRole('menuitem', { name: 'Silence…' }).click();
    await tab.fill({ Reason: 'Known' });
    await tab.button('Silence').click();
    await row('Messages lost').getByText('Silenced until').waitFor();
    await badge(unattended - 2);

    tab.expectRefusal(400);
    await tab.link('Rules').click();
    await tab.button('Edit Clock drift').click();
    await tab.fill({ 'Seconds off': 1 });
    await tab.button('Save').click();
    await tab.sees('Seconds off must be a whole number from 2 to 86400.');
    await tab.fill({ 'Seconds off': 60 });
    await tab.button('Save').click();
    await tab.sees('Seconds off: 60');
    await checkUntil('clock-drift', []);
    await tab.link('History').click();
    await row('Clock drift').getByText('Acknowledged by admin').waitFor();

    const receiver = await webhookReceiver();
    await tab.link('Channels').click();
    await tab.button('New channel').click();
    await tab.fill({ Name: 'NOC', URL: receiver.url });
    await tab.button('Save').click();
    await tab.sees('The signing secret of NOC');
    await tab.button('Done').click();
    await tab.button('Test NOC').click();
    await tab.sees('The test reached');
    await tab.expectAccessible();
    expect(receiver.taken.filter(({ type }) => type === 'test')).toHaveLength(1);
    await until('what was firing already', () =>
      receiver.taken.some(({ alert }) => alert.subject === 'stopped'),
    );
    expect(receiver.taken.map(({ alert }) => alert.subject)).not.toContain('lossy');
    expect(receiver.taken.map(({ alert }) => alert.rule)).not.toContain('subscriber-rate');
    await call('DELETE', `/alerts/channels/${(await site.list('/alerts/channels'))[0].id}`);
  });

  test('a rule that is switched off resolves its alerts', async () => {
    const kept = ['nas-restart', 'backlog', 'server-away', 'rule-failing', 'delivery-failing'];
    for (const { name } of RULES) if (!kept.includes(name)) await set(name, { enabled: false });
    await timePasses('192.0.2.21');
    expect(await firing()).toEqual([]);
    expect(await site.list('/alerts', { limit: 7 })).toEqual(
      await site.list('/alerts', { state: 'resolved' }),
    );
  });
});

describe('delivery', () => {
  const SECRET = 'the-signing-secret';
  let receiver, channel;
  const heardOf = (subject) =>
    receiver.taken.filter(({ alert }) => alert.subject === subject).map(({ type }) => type);
  const hears = (subject, ...types) =>
    until(`${types} of ${subject}`, () => String(heardOf(subject)) === String(types));
  const state = () => site.instance.api(`/alerts/channels/${channel.id}`);

  beforeAll(async () => {
    receiver = await webhookReceiver(certificates.pair('server'));
    channel = await site.instance.api('/alerts/channels', {
      name: 'Hook',
      webhook: { url: receiver.url, secret: SECRET },
    });
  });

  test('an alert fires once, and resolves by itself after two clear checks', async () => {
    const { id } = await restart('192.0.2.41');
    await check();
    expect((await call('DELETE', `/alerts/${id}`)).status).toBe(409);
    await hears('192.0.2.41', 'fired');
    await timePasses('192.0.2.41');
    await hears('192.0.2.41', 'fired', 'resolved');
    expect((await site.list('/alerts')).filter(({ subject }) => subject === '192.0.2.41')).toMatchObject([
      { id, state: 'resolved' },
    ]);
    expect((await call('DELETE', `/alerts/${id}`)).status).toBe(204);
  });

  test('a silence holds back what fires, until it ends', async () => {
    const { id } = await site.instance.api('/alerts/silences', { rule: 'nas-restart', minutes: 60 });
    expect(await restart('192.0.2.42')).toMatchObject({ silencedUntil: expect.any(String) });
    await restart('192.0.2.43');
    await timePasses('192.0.2.43');
    expect(await site.instance.api('/alerts/summary')).toEqual({ firing: 1, unattended: 0, severity: null });
    expect([heardOf('192.0.2.42'), (await state()).waiting]).toEqual([[], 0]);
    await call('DELETE', `/alerts/silences/${id}`);
    await check();
    await hears('192.0.2.42', 'fired');
    expect(heardOf('192.0.2.43')).toEqual([]);
  });

  test('e-mail and syslog are tested over TLS, and no secret can be read back', async () => {
    const pair = certificates.pair('server');
    const [mail, syslog] = [await mailReceiver(pair), await syslogReceiver('tls', pair)];
    const email = {
      host: HOST,
      port: mail.port,
      username: 'noc',
      from: 'hb@example.org',
      to: ['noc@example.org'],
    };
    const add = async (order) =>
      (await site.instance.api('/alerts/channels', { ...order, enabled: false })).id;
    const ids = [
      await add({ name: 'Mail', email: { ...email, password: 'mail-password' } }),
      await add({ name: 'Log', syslog: { host: HOST, port: syslog.port, transport: 'tls' } }),
    ];
    const replace = (more) =>
      call('PUT', `/alerts/channels/${ids[0]}`, {
        name: 'Mail',
        enabled: false,
        email: { ...email, ...more },
      });
    expect((await replace({ port: syslog.port })).body).toMatchObject({
      status: 400,
      field: 'email.password',
    });
    expect((await replace({ security: 'none' })).body).toMatchObject({
      status: 400,
      field: 'email.security',
    });
    expect((await replace({})).status).toBe(200);
    for (const id of ids)
      expect((await call('POST', `/alerts/channels/${id}/test`)).body.attempts).toMatchObject([
        { problem: null },
      ]);
    expect(mail.mails).toMatchObject([{ secure: true, user: 'noc:mail-password' }]);
    await until('the line', () => /^\d+ <133>1 .* TEST Test of a channel: Log/.test(syslog.text));
    const readable = [
      await site.list('/alerts/channels'),
      await site.list('/audit'),
      await sql('TABLE alert_channels'),
    ];
    expect(JSON.stringify(readable)).not.toMatch(new RegExp(`${SECRET}|mail-password`));
    // So `hummingbird check` can tell a wrong key.
    expect(await sealedSecretSamples(database.manager)).toHaveLength(2);
  });

  test("the audit trail says where a webhook goes, and holds neither its token nor a refused URL's password", async () => {
    const webhook = { url: receiver.url.replace('//', '//noc:url-password@') };
    expect((await call('POST', '/alerts/channels', { name: 'Refused', webhook })).status).toBe(400);
    const trail = JSON.stringify(await site.list('/audit', { action: 'alerts.create-channel' }));
    expect(trail).toContain(new URL(receiver.url).origin);
    expect(trail).not.toMatch(/t0ken|url-password/);
  });

  test('a channel that is switched off and on hears what still fires and had not reached it', async () => {
    const late = Object.assign(await webhookReceiver(), { status: 503 });
    const order = { name: 'Late', webhook: { url: late.url } };
    const { id } = await site.instance.api('/alerts/channels', order);
    await until('a refusal', async () => (await site.instance.api(`/alerts/channels/${id}`)).failingSince);
    await call('PUT', `/alerts/channels/${id}`, { ...order, enabled: false });
    late.status = 200;
    await call('PUT', `/alerts/channels/${id}`, order);
    await until('the alert', () => late.taken.length > 0);
    expect(late.taken).toMatchObject([{ type: 'fired', alert: { subject: '192.0.2.42' } }]);
    await call('DELETE', `/alerts/channels/${id}`);
  });

  test('what a receiver refuses is tried ever less often, outlasts a restart, and arrives in order', async () => {
    receiver.status = 503;
    await set('delivery-failing', { thresholds: { minutes: 0 } });
    await restart('192.0.2.44');
    await checkUntil('delivery-failing', ['Hook']);
    await timePasses('192.0.2.44');
    expect(await state()).toMatchObject({
      problem: expect.stringContaining('503'),
      retryAt: expect.any(String),
    });
    const retryNow = () => sql('UPDATE alert_channels SET next_attempt_at = now()');
    await sql('UPDATE alert_channels SET failures = 5');
    await until('a later failure', async () => {
      await retryNow();
      await check();
      return (await sql(`SELECT FROM alert_channels WHERE next_attempt_at > now() + interval '2 minutes'`))
        .length;
    });

    expect(await new AlertDuty(database).hold(SECOND)).toBe(false);
    const api = site.instance.processes().get('api');
    process.kill(api);
    await until('a new API', () => (site.instance.processes().get('api') ?? api) !== api);
    await until('a ready instance', () => site.instance.isReady());
    receiver.status = 200;
    await retryNow();
    await checkUntil('delivery-failing', []);
    await hears('192.0.2.44', 'fired', 'resolved');
    expect(receiver.requests.some(({ events }) => events.length >= 3)).toBe(true);
    expect(await state()).toMatchObject({ failingSince: null, problem: null, givenUp: 0 });
  });

  test('an outbox is bounded, counts what it gives up, and keeps what still fires', async () => {
    const [{ id }] = await sql(`SELECT id FROM alert_channels WHERE name = 'Log'`);
    await sql(
      `INSERT INTO alert_outbox (channel_id, alert_id, type) SELECT $1, id, 'fired' FROM alerts
       WHERE (subject = '192.0.2.42' OR rule = 'case-overdue' OR rule = 'case-changed') ORDER BY resolved_at DESC`,
      [id],
    );
    await new AlertOutbox(database).giveUp(0, 1);
    expect(await site.instance.api(`/alerts/channels/${id}`)).toMatchObject({ waiting: 2, givenUp: 1 });
  });

  test('while Redis is away that is delivered, and nothing resolves for lack of data', async () => {
    await restart('192.0.2.45');
    await set('server-away', { thresholds: { seconds: 0 } });
    await set('rule-failing', { thresholds: { minutes: 0 } });
    expect([await subjects('server-away'), await subjects('rule-failing')]).toEqual([[], []]);
    redisLink.cut = true;
    try {
      redisLink.sockets.forEach((socket) => socket.destroy());
      await checkUntil('server-away', ['Redis']);
      await timePasses('192.0.2.45');
      expect(await subjects('nas-restart')).toContain('192.0.2.45');
      expect(await firing('rule-failing')).toMatchObject([
        { subject: '2 rules', summary: expect.stringContaining('Redis') },
      ]);
      await hears('Redis', 'fired');
    } finally {
      redisLink.cut = false;
    }
    await checkUntil('server-away', []);
    await checkUntil('nas-restart', ['192.0.2.42']);
    await hears('Redis', 'fired', 'resolved');
  });

  test('while PostgreSQL is away that alone is delivered, and enters the history afterwards', async () => {
    const name = site.instance.settings.HB_REDIS_PREFIX;
    const server = new Client(process.env.TEST_DATABASE_URL);
    await server.connect();
    try {
      await server.query(`ALTER DATABASE ${name} ALLOW_CONNECTIONS false`);
      await server.query('SELECT pg_terminate_backend(pid) FROM pg_stat_activity WHERE datname = $1', [name]);
      await hears('PostgreSQL', 'fired');
    } finally {
      await server.query(`ALTER DATABASE ${name} ALLOW_CONNECTIONS true`).finally(() => server.end());
    }
    await until('its end', async () => (await check()) && heardOf('PostgreSQL').length > 1);
    expect(heardOf('PostgreSQL')).toEqual(['fired', 'resolved']);
    const { alert } = receiver.taken.find((event) => event.alert.subject === 'PostgreSQL');
    expect(await site.instance.api(`/alerts/${alert.id}`)).toMatchObject({ state: 'resolved' });
  });

  test('of two outages that follow closely, both are heard to end', async () => {
    const alerts = new Alerts(database);
    const outage = await alerts.withId((await site.list('/alerts', { rule: 'server-away' }))[0].id);
    const ids = [randomUUID(), randomUUID()];
    for (const id of ids) await alerts.recordLate({ ...outage, id, firedAt: Date.now() }, [channel.id]);
    await until('both ends', async () => (await check()) && heardOf('PostgreSQL').length === 4);
    expect(receiver.taken.slice(-2).map(({ id }) => id)).toEqual(ids.map((id) => `${id}.resolved`));
  });
});
