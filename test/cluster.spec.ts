import dgram from 'node:dgram';
import { rmSync } from 'node:fs';
import path from 'node:path';
import { RunningInstance, until } from '#libs/harness';
import { FLOW_TEMPLATES, FlowExporter } from '#libs/simulator';
import { queryOnce } from '../apps/cli/src/backup/postgres-tools';
import { Deployment } from '../bench/cluster/deployment';
import { failOver } from '../bench/cluster/fail-overs';
import { reshard } from '../bench/cluster/resharding';
import { FIREWALLS, Traffic } from '../bench/cluster/traffic';
import { RECORDS } from '../libs/flows/src/flows.fixtures';
import { makeCertificates } from './support/certificates';
import { finished } from './support/site';

// Every server here takes only TLS and a password. `npm run chaos:cluster` has more traffic and more fail-overs.
const deployment = new Deployment();
const quietly = () => undefined;
let traffic;

beforeAll(async () => {
  await deployment.start();
  traffic = new Traffic(1, 2000);
}, 400_000);

afterAll(() => deployment.remove());

test('across changes in the number of shards and a hand-over, nothing is lost or doubled', async () => {
  expect(await reshard(deployment, traffic, quietly)).toEqual([]);
}, 600_000);

test('when a replica that lagged takes over, all carries on, and what was lost lies in a gap', async () => {
  expect(await failOver(deployment, traffic, 'lagging-replica', quietly)).toEqual([]);
  expect(deployment.hasCrashes).toBe(false);
  const { apps } = await deployment.settled('two of each app', (now) => now.apps.correlator === 2);
  expect(apps).toMatchObject({ api: 2, 'radius-agent': 2, 'syslog-consumer': 2, 'radius-consumer': 2 });
}, 600_000);

test('flows are taken, and their templates kept', async () => {
  const { first, redis } = deployment;
  const exporter = new FlowExporter(10);
  const { nat44 } = FLOW_TEMPLATES;
  const record = { ...RECORDS.nat44, 323: Date.now() };
  const packet = exporter.packet(
    Date.now(),
    exporter.template(256, nat44),
    exporter.data(256, nat44, [record]),
  );
  const socket = dgram.createSocket('udp4').bind(0, FIREWALLS[0]);
  socket.send(packet, first.settings.HB_FLOW_PORT, '127.0.0.1', () => socket.close());
  await deployment.settled('the flow', ({ flow }) => flow.applied === 1);
  const { master } = await redis.pairOf('hb:flows:templates');
  await until('its template', () => master.client.hlen('hb:flows:templates'));
});

describe('the read replica', () => {
  const onReplica = (sql) => queryOnce(deployment.postgres.settings.DATABASE_REPLICA_URL, sql);
  /** The test of its position is no transaction, and a search is. */
  const hasAsked = async (app) =>
    (
      await onReplica(
        `SELECT FROM pg_stat_activity WHERE application_name = 'hummingbird ${app}' AND query = 'COMMIT'`,
      )
    ).length > 0;
  const range = () => ({
    from: new Date(Date.now() - 86_400_000).toISOString(),
    to: new Date().toISOString(),
  });
  const search = async (filter = {}) =>
    (await deployment.first.api(`/sessions?${new URLSearchParams({ ...range(), ...filter })}`)).items;
  const logIn = async (username) => {
    await deployment.first.api('/accounting', [
      {
        'Acct-Status-Type': 'Start',
        'Acct-Session-Id': username,
        'User-Name': username,
        'NAS-IP-Address': '192.0.2.9',
        'Framed-IP-Address': '100.65.0.1',
      },
    ]);
    await deployment.settled('a session');
  };

  test('is never asked by a look-up, and serves searches, summaries and exports', async () => {
    const { first } = deployment;
    expect(await hasAsked('api')).toBe(false);
    await until('a search on the replica', async () => (await search()).length > 0 && hasAsked('api'));
    const query = new URLSearchParams(range());
    for (const route of [
      '/connections',
      '/summaries/top-subscribers',
      '/summaries/bandwidth',
      '/subscribers/user00001@isp.example',
    ])
      await first.api(`${route}?${query}`);
    const { id } = await first.api('/exports', { kind: 'connections', format: 'csv', filter: range() });
    const job = await until('the export', async () => {
      const now = await first.api(`/exports/${id}`);
      return ['done', 'failed'].includes(now.status) && now;
    });
    expect(job).toMatchObject({ status: 'done', error: null });
    // A busy machine may leave it behind; nothing else may send a search to the primary.
    expect(deployment.output).not.toMatch(/DATABASE_REPLICA_URL: (?!it is over|it does not answer)/);
  });

  test('is passed over while it is behind or away, and no row is missed', async () => {
    const { first, postgres } = deployment;
    await onReplica('SELECT pg_wal_replay_pause()');
    await logIn('user09001');
    await until('the lag to be noticed', async () => {
      expect(await search({ username: 'user09001' })).toHaveLength(1);
      return first.output.includes('it is over 2 s behind');
    });
    expect(await onReplica(`SELECT FROM sessions WHERE username = 'user09001'`)).toEqual([]);
    await postgres.replica.stop();
    const query = new URLSearchParams({ ...range(), username: 'user09001' });
    expect((await deployment.second.api(`/sessions?${query}`)).items).toHaveLength(1);
    await until('the warning', () =>
      deployment.second.output.includes('DATABASE_REPLICA_URL: connect ECONNREFUSED'),
    );
  });
});

describe('a command', () => {
  const run = async (args, settings) => {
    const machine = await RunningInstance.create({
      ...deployment.redis.settings,
      ...deployment.postgres.settings,
      ...settings,
    });
    return finished(machine.spawn(args)).finally(() => machine.remove());
  };

  test('makes a backup over TLS', async () => {
    const { first } = deployment;
    const backup = await finished(first.spawn(['backup', 'create', path.join(first.home, 'backup')]));
    expect(backup).toMatchObject({ status: 0 });
  });

  test('checks every node', async () => {
    const { stdout } = await finished(deployment.first.spawn(['check']));
    for (const { port } of deployment.redis.nodes)
      expect(stdout).toContain(`127.0.0.1:${port}: It evicts nothing`);
  });

  test('refuses servers that another authority signed, and says what else is wrong', async () => {
    const other = makeCertificates();
    const { DATABASE_URL } = deployment.postgres.settings;
    const cases = [
      [{ HB_REDIS_TLS_CA: other.file('ca.pem') }, /Cannot connect to Redis.*certificate/],
      [
        { REDIS_URL: deployment.redis.settings.REDIS_URL.replace('@', 'x@') },
        /Cannot connect to Redis.*WRONGPASS/,
      ],
      [{ HB_REDIS_NODES: '' }, /is part of a cluster\. Set HB_REDIS_NODES/],
      [
        { DATABASE_URL: DATABASE_URL.replace(deployment.certificates.ca, other.file('ca.pem')) },
        /Cannot connect to PostgreSQL.*certificate/,
      ],
    ];
    const results = await Promise.all(cases.map(([settings]) => run(['radius-consumer'], settings)));
    rmSync(other.directory, { recursive: true });
    expect(results.map(({ status, stderr }) => [status, stderr])).toEqual(
      cases.map(([, message]) => [1, expect.stringMatching(message)]),
    );
    expect(results.map(({ stderr }) => stderr).join()).not.toContain(deployment.redis.password);
  });
});
