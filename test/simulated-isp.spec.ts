import { once } from 'node:events';
import { readFileSync } from 'node:fs';
import path from 'node:path';
import { until } from '#libs/harness';
import { finished, Site } from './support/site';
import { daysAgo } from './support/storage';
import { at } from './support/wire';

const CONNECTIONS = 100_000;
/**
 * The traffic follows the time of day, so that is fixed. The silence after it is a gap from the next minute on,
 * which must lie beyond a look-up's tolerance.
 */
const UNTIL = at(daysAgo(1) + 4 * 3600 + 30);
const site = Site.forSuite();
const extra = [];
let connections, sessions;

const identity = (row) =>
  [
    row.publicIp,
    row.publicPort,
    row.protocol,
    row.privateIp,
    row.privatePort,
    new Date(row.started).toISOString(),
    new Date(row.ended).toISOString(),
  ].join();

/** Two correlators and two of each consumer; one of each is killed in mid-run. */
beforeAll(async () => {
  const { instance } = site;
  extra.push(
    instance.spawn(['correlator', '-c', '3', '-e', '2']),
    instance.spawn(['syslog-consumer', '-i', '2', '-e', '3']),
    instance.spawn(['radius-consumer', '--id', '2']),
  );
  await until(
    'the second of each',
    async () => Object.values((await site.status()).apps).filter((count) => count === 2).length === 3,
  );

  const file = path.join(instance.home, 'truth.jsonl');
  const flags = `--seed 7 --subscribers 300 --hours 8 --until ${UNTIL} --connections ${CONNECTIONS} --shuffle 100000 --repeats 0.05 --late-radius`;
  const simulation = finished(instance.spawn(['simulate', ...flags.split(' '), '--truth', file]));
  for (const [app, hasBegun] of [
    ['correlator', (status) => status.syslog.applied > 20_000],
    ['syslog-consumer', (status) => status.connections.stored > 20_000],
    ['radius-consumer', (status) => status.radius.applied > 2000],
  ]) {
    await until(`work for the ${app}`, async () => hasBegun(await site.status()), 300);
    process.kill(instance.processes().get(app), 'SIGKILL');
  }
  const { status, stderr } = await simulation;
  expect(status).toBe(0);
  const sent = Number([...stderr.matchAll(/sent ([\d,]+) syslog/g)].at(-1)[1].replaceAll(',', ''));
  await until(
    'every half to be joined or purged',
    async () => {
      const { connections } = await instance.settled(sent, 300);
      return connections.open + connections.closesWaiting === 0 && instance.settled(sent);
    },
    300,
  );
  site.lines = sent;

  const truth = readFileSync(file, 'utf8')
    .trim()
    .split('\n')
    .map((line) => JSON.parse(line));
  connections = truth.filter(({ type }) => type === 'connection');
  sessions = truth.filter(({ type }) => type === 'session');
}, 600_000);

afterEach(() => expect(extra.map(({ exitCode }) => exitCode)).toEqual([null, null, null]));

// Before the instance goes, as these use its database.
afterAll(() => Promise.all(extra.map((child) => child.kill() && once(child, 'exit'))));

test('each connection is stored once, and counted once', async () => {
  const rows = await site.instance.sql(`
    SELECT public_ip AS "publicIp", public_port AS "publicPort", protocol, private_ip AS "privateIp",
      private_port AS "privatePort", started, ended FROM connections`);
  const stored = new Set(rows.map(identity));
  expect([connections.length, rows.length]).toEqual([CONNECTIONS, CONNECTIONS]);
  expect(connections.filter((each) => !stored.has(identity(each))).slice(0, 3)).toEqual([]);

  const status = await site.status();
  expect(status.connections).toEqual({ open: 0, closesWaiting: 0, stored: CONNECTIONS, storedHalves: 0 });
  expect(status.syslog).toMatchObject({
    received: site.lines,
    applied: status.syslog.queued,
    rejected: 0,
    dropped: 0,
  });
  expect(status.setAside).toEqual({ batches: 0, records: 0 });
  const [totals] = await site.instance.sql(
    'SELECT (SELECT sum(bytes) FROM connection_days) AS bytes, (SELECT sum(events) FROM device_minutes) AS events',
  );
  const logged = connections.filter(({ kind, protocol }) => kind === 'connection' && protocol !== 1);
  expect(Number(totals.bytes)).toBe(logged.reduce((sum, { bytes }) => sum + bytes, 0));
  expect(Number(totals.events)).toBe(status.syslog.applied + status.radius.applied);
});

test('each session is stored once', async () => {
  const described = ({ sessionId, username, privateIp, started }) =>
    [sessionId, username, privateIp, started].join();
  const stored = await site.sessions({ limit: 1000 });
  expect(stored.map(described).sort()).toEqual(sessions.map(described).sort());
});

test('every sampled look-up names the true subscriber, with certainty', async () => {
  const long = connections.filter(
    ({ started, ended }) => Date.parse(ended) - Date.parse(started) > 3_600_000,
  );
  const sample = [...connections.filter((_, index) => index % 100 === 0), ...long.slice(0, 50)];
  expect(sample).toHaveLength(1050);
  const wrong = [];
  for (const [
    index,
    { publicIp: ip, publicPort: port, protocol, started, ended, username },
  ] of sample.entries()) {
    const time = new Date(
      Date.parse(started) + ((Date.parse(ended) - Date.parse(started)) * (index % 3)) / 2,
    ).toISOString();
    const answer = await site.who(port, 0, { ip, protocol, time, toleranceSeconds: 5 });
    if (answer !== `identified ${username}`) wrong.push({ ip, port, time, username, answer });
  }
  expect(wrong).toEqual([]);
});

test('a port that nobody held has no record', async () => {
  const isHeld = (ip, port, time) =>
    connections.some(
      (each) =>
        each.publicPort === port && each.publicIp === ip && each.started <= time && time <= each.ended,
    );
  for (const { publicIp: ip, publicPort: port, ended } of connections.filter(
    (_, index) => index % 1000 === 0,
  )) {
    const time = new Date(Date.parse(ended) + 7000).toISOString();
    expect((await site.lookup(port, 0, { ip, time })).verdict === 'none').toBe(!isHeld(ip, port, time));
  }
});

test("a subscriber's connections are the same by search and by SQL as in truth", async () => {
  const username = 'user00042@isp.example';
  const own = connections.filter((each) => each.username === username);
  expect(own.length).toBeGreaterThan(100);
  expect((await site.connections({ username })).map(identity).sort()).toEqual(own.map(identity).sort());
  const [{ count }] = await site.instance.sql(
    'SELECT count(*) FROM connection_log WHERE private_ip = ANY($1) AND username = $2',
    [own.map(({ privateIp }) => privateIp), username],
  );
  expect(Number(count)).toBe(own.length);
});
