import { DateTime } from 'luxon';
import { compactRollups, openDatabase } from '#libs/database';
import { groupBy, iso } from '#libs/domain';
import { until } from '#libs/harness';
import { disordered, history, Isp, Random, Wire } from '#libs/simulator';
import { tlv } from '../libs/radius/src/packet.fixtures';
import { Rollups1798156800009 } from '../migrations/1798156800009-rollups';
import { Site } from './support/site';
import { userWith, userWithRoles } from './support/users';
import { asa, login, T0 } from './support/wire';

const site = Site.forSuite({ HB_PURGE_SECONDS: '2' });
const [HOUR, DAY] = [3600, 86_400];
const CONNECTIONS = 12_000;
/** Across a UTC midnight, and long enough ago to have the time to itself. */
const START = (Math.floor(T0 / DAY) - 3) * DAY - 2 * HOUR;
const END = START + 5 * HOUR;
const connections = [];
const sessions = [];
let database;

const time = (second) => iso(second * 1000);
const unix = (text) => Date.parse(text) / 1000;
const url = (route, from, to, more) =>
  `${route}?${new URLSearchParams({ from: time(from), to: time(to), ...more })}`;
const summary = (name, from, to, more = {}) => site.instance.api(url(`/summaries/${name}`, from, to, more));
const sum = (items, value) => items.reduce((total, item) => total + value(item), 0);
const overlap = ({ started, ended }, from, to) => Math.max(0, Math.min(ended, to) - Math.max(started, from));
const endedIn = (from, to) => connections.filter(({ ended }) => ended >= from && ended < to);
const loggedBytes = ({ kind, protocol, bytes }) => (kind === 'connection' && protocol !== 1 ? bytes : 0);
const trafficOf = (some) => ({ connections: some.length, bytes: sum(some, loggedBytes) });
/** The last accounting is in the last second. */
const used = (some, rate, from, to) =>
  sum(some, (each) => each[rate] * overlap(each, from, Math.min(to, END - 1)));
const byKey = (items, keyOf, value) =>
  Object.fromEntries([...groupBy(items, keyOf)].map(([key, group]) => [key, value(group)]));
const listed = ({ items }, keyOf) =>
  byKey(items, keyOf, ([{ connections, bytes }]) => ({ connections, bytes }));

async function compact() {
  while (await compactRollups(database, 0));
}

beforeAll(async () => {
  database = await openDatabase(site.instance.settings.DATABASE_URL, 'test');
  const onTruth = (truth) => (truth.type === 'session' ? sessions : connections).push(truth);
  const isp = new Isp({ seed: 11, subscribers: 40, start: START, dnsShare: 0.1, onTruth });
  const disorder = { shuffle: 5000, repeats: 0.05, lateRadius: false };
  const emissions = [...disordered(history(isp, END - START, CONNECTIONS), disorder, new Random(12))];
  const wire = await Wire.to(site.instance.target());
  // The pause leaves halves to be purged and counted, and then taken out of pages that were compacted.
  for (const part of [emissions.splice(0, emissions.length / 2), emissions]) {
    await compact();
    await wire.send(part);
    await until('the purge', async () => {
      const { open, closesWaiting } = (await site.instance.settled(wire.sent.syslog)).connections;
      return open + closesWaiting === 0;
    });
    await site.instance.settled(wire.sent.syslog);
  }
  wire.close();
  site.lines = wire.sent.syslog;
  await site.instance.api('/destinations', {
    name: 'Everything',
    category: 'Web',
    addresses: ['198.18.0.0/16'],
  });
  await site.instance.api('/destinations', { name: 'Mail', addresses: ['198.18.0.1'], ports: ['993'] });
}, 120_000);

afterAll(() => database.destroy());

/** As an upgrade does, with the consumers running. */
async function upgrade() {
  await database.transaction(async (manager) => {
    await manager.query(`DROP TABLE rollup_backfill, rollup_traffic, rollup_pages, rollup_stale, rollup_addresses,
      rollup_rates, usage_intervals`);
    await new Rollups1798156800009().up(manager.queryRunner);
  });
  await until(
    'the back-fill',
    async () => (await database.query('SELECT FROM rollup_backfill')).length === 0,
  );
}

describe.each([
  ['as written', () => undefined],
  ['compacted', compact],
  ['filled in after an upgrade', upgrade],
])("the simulator's truth, in roll-ups %s", (_, prepare) => {
  beforeAll(async () => void (await prepare()), 120_000);

  test.each([
    ['minute', 'UTC'],
    ['hour', 'Asia/Kathmandu'],
    ['day', 'America/St_Johns'],
  ])('bandwidth and connections by the %s', async (step, timeZone) => {
    const range = [START, END, { step, timeZone }];
    const { points, totals } = await summary('bandwidth', ...range);
    // A day on which the clocks change has 23 or 25 hours.
    const bounds = ({ time }) => {
      const start = DateTime.fromISO(time, { zone: timeZone });
      return [start.toSeconds(), start.plus({ [step]: 1 }).toSeconds()];
    };
    expect(points.map((point) => [point.uploadBytes, point.downloadBytes])).toEqual(
      points.map((point) =>
        ['uploadRate', 'downloadRate'].map((rate) => used(sessions, rate, ...bounds(point))),
      ),
    );
    expect(totals.downloadBytes).toBe(used(sessions, 'downloadRate', START, END));
    const rate = await summary('connection-rate', ...range);
    expect(rate.points).toMatchObject(points.map((point) => trafficOf(endedIn(...bounds(point)))));
    expect(rate.totals).toMatchObject({ ...trafficOf(connections), connections: CONNECTIONS });
  });

  test('sessions online, and the weekly pattern', async () => {
    const { points } = await summary('online', START, END - HOUR, { step: 'hour' });
    const hours = [0, 1, 2, 3].map((hour) => START + hour * HOUR);
    const online = (from) =>
      expect.closeTo(sum(sessions, (each) => overlap(each, from, from + HOUR)) / HOUR, 3);
    expect(points).toEqual(hours.map((from) => ({ time: time(from), online: online(from) })));
    const { cells } = await summary('weekly-pattern', START, END, { timeZone: 'Asia/Tokyo' });
    expect(cells).toHaveLength(5);
    expect(cells[0]).toMatchObject({
      weekday: new Date((START + 9 * HOUR) * 1000).getUTCDay() || 7,
      hour: 7,
      online: online(START),
      connectionsPerSecond: expect.closeTo(endedIn(START, START + HOUR).length / HOUR, 4),
    });
  });

  test('top subscribers, in a range that cuts their intervals, against the range before', async () => {
    const [from, to] = [START + 2.25 * HOUR, START + 4 * HOUR];
    const { items, previous } = await summary('top-subscribers', from, to, { limit: 1000, compare: true });
    expect(previous).toMatchObject({ from: time(2 * from - to), to: time(from) });
    const bytes = (own, ...range) => used(own, 'uploadRate', ...range) + used(own, 'downloadRate', ...range);
    const truth = [...groupBy(sessions, ({ username }) => username)]
      .map(([username, own]) => ({
        username,
        bytes: bytes(own, from, to),
        previousBytes: bytes(own, 2 * from - to, from),
      }))
      .sort((a, b) => b.bytes - a.bytes);
    expect(items).toMatchObject(truth.filter(({ bytes }) => bytes > 0));
  });

  test('protocols, ports and named destinations', async () => {
    const year = [END - 364 * DAY, END + DAY, { limit: 1000 }];
    expect(listed(await summary('protocols', ...year), ({ protocol }) => protocol)).toEqual(
      byKey(connections, ({ protocol }) => protocol, trafficOf),
    );
    const addressed = connections.filter(({ kind }) => kind === 'connection');
    const service = ({ protocol, port, destinationPort }) => `${protocol} ${port ?? destinationPort}`;
    expect(listed(await summary('top-ports', ...year), service)).toEqual(
      byKey(
        addressed.filter(({ protocol }) => protocol !== 1),
        service,
        trafficOf,
      ),
    );
    const destinations = await summary('top-destinations', ...year);
    const nameOf = (each) =>
      each.destinationIp === '198.18.0.1' && each.destinationPort === 993 ? 'Mail' : 'Everything';
    expect(listed(destinations, ({ name }) => name)).toEqual(byKey(addressed, nameOf, trafficOf));
    expect(destinations.totals).toEqual(trafficOf(connections));
  });

  test('port use', async () => {
    const { items, peakSeconds } = await summary('port-use', START, END);
    const ports = (from, to) => sum(connections, (each) => overlap(each, from, to)) / (to - from);
    const quarters = Array.from({ length: 20 }, (_, index) =>
      ports(START + index * 900, START + (index + 1) * 900),
    );
    const peak = Math.max(...quarters);
    expect(peakSeconds).toBe(900);
    expect(items).toMatchObject([
      {
        publicIp: '203.0.113.1',
        connections: CONNECTIONS,
        averagePorts: expect.closeTo(ports(START, END), 2),
        peakPorts: expect.closeTo(peak, 2),
        peakTime: time(START + quarters.indexOf(peak) * 900),
      },
    ]);
  });

  test('each subscriber, though addresses change hands', async () => {
    expect(sessions.length).toBeGreaterThan(new Set(sessions.map(({ privateIp }) => privateIp)).size);
    for (const [username, own] of groupBy(connections, ({ username }) => username)) {
      const rate = await summary('connection-rate', START, END, {
        username: username.toUpperCase(),
        step: 'hour',
      });
      expect({ username, ...rate }).toMatchObject({ username, totals: trafficOf(own), leftOut: 0 });
    }
  });

  test("one subscriber's page", async () => {
    const username = 'user00002@isp.example';
    const [own, logins] = [connections, sessions].map((all) =>
      all.filter((each) => each.username === username),
    );
    const page = await site.instance.api(url(`/subscribers/${username.toUpperCase()}`, START, END));
    expect(page).toMatchObject({ username, online: false, firstSeen: time(logins[0].started) });
    expect(page.sessions.items.map(({ sessionId }) => sessionId).reverse()).toEqual(
      logins.map(({ sessionId }) => sessionId),
    );
    expect(new Set(page.addresses.map(({ address }) => address))).toEqual(
      new Set(logins.map(({ privateIp }) => privateIp)),
    );
    expect(page.usage.points.map(({ downloadBytes }) => downloadBytes)).toEqual(
      page.usage.points.map((point) => used(logins, 'downloadRate', unix(point.time), unix(point.time) + 60)),
    );
    expect(page.topDestinations.totals).toEqual(trafficOf(own));
    expect(sum(page.topDestinations.items, ({ connections }) => connections)).toBe(
      own.filter(({ kind }) => kind === 'connection').length,
    );
  });
});

describe('single records', () => {
  /** The seconds from T0 to a whole hour. */
  const H = HOUR - (T0 % HOUR);
  const octets = (count) => [tlv(42, 0), tlv(43, count)];
  const downloads = async (from, to, more) =>
    (await summary('bandwidth', T0 + from, T0 + to, { step: 'hour', ...more })).points.map(
      (point) => point.downloadBytes,
    );

  test('a Stop is spread over its session, until a late Interim-Update tells better', async () => {
    const amber = login('amber', '10.9.0.1', H);
    await site.radius([amber.stop(H + 4 * HOUR, ...octets(4000))]);
    expect(await downloads(H, H + 5 * HOUR)).toEqual([1000, 1000, 1000, 1000, 0]);
    const interim = amber.interim(H + HOUR, ...octets(3700));
    await site.radius([interim, amber.start(), interim]);
    for (const filter of [{}, { username: 'amber' }])
      expect(await downloads(H, H + 5 * HOUR, filter)).toEqual([3700, 100, 100, 100, 0]);
    const { previous } = await summary('bandwidth', T0 + H + HOUR, T0 + H + 2 * HOUR, { compare: true });
    expect(previous.totals.downloadBytes).toBe(3700);
  });

  test('accounting that comes late names connections that were rolled up long before', async () => {
    const from = H + 6 * HOUR;
    await site.syslog([
      ...asa('10.9.0.2', 2000, from + 10, from + 20),
      ...asa('10.9.0.2', 2001, from + 200, from + 210),
    ]);
    await compact();
    const count = async (username) =>
      (await summary('protocols', T0 + from, T0 + from + HOUR, { username })).totals.connections;
    expect(await count('basil')).toBe(0);
    await site.radius([
      login('basil', '10.9.0.2', from).stop(from + 100),
      login('cora', '10.9.0.2', from + 150).stop(from + 300),
    ]);
    expect([await count('basil'), await count('cora')]).toEqual([1, 1]);
  });

  test('a flow that a device logs both ways counts once, and a device can be asked for alone', async () => {
    const from = H + 8 * HOUR;
    const flow = (kind) => asa('10.9.0.3', 2002, from, from + 5, { kind });
    await site.syslog([...flow('connection'), ...flow('translation')], '127.0.0.9');
    const [{ deviceId }] = await site.connections({ privateIp: '10.9.0.3' });
    const count = async (deviceId) =>
      (await summary('connection-rate', T0 + from, T0 + from + HOUR, { deviceId })).totals.connections;
    expect([await count(deviceId), await count(deviceId + 1)]).toEqual([1, 0]);
  });

  test('with storeDestinations off, connections count and their destinations do not', async () => {
    const from = H + 10 * HOUR;
    const store = (storeDestinations) =>
      site.instance.call('PATCH', '/settings', { body: { storeDestinations } });
    await store(false);
    await site.syslog(asa('10.9.0.5', 2003, from, from + 5, { destinationIp: '192.0.2.177' }));
    await store(true);
    expect(await summary('top-destinations', T0 + from, T0 + from + HOUR)).toMatchObject({
      items: [],
      totals: { connections: 1 },
    });
    expect(await database.query(`SELECT topic FROM rollup_pages WHERE entries LIKE '%192.0.2.177%'`)).toEqual(
      [],
    );
  });

  test("a subscriber's rows that have left PostgreSQL still count, and are said to be missing from a list", async () => {
    const from = H - 20 * DAY;
    await site.syslog(asa('10.9.0.6', 2004, from + 10, from + 20));
    await site.radius([login('dara', '10.9.0.6', from).stop(from + 100)]);
    await database.query(
      `DROP TABLE connections_${time(T0 + from)
        .slice(0, 10)
        .replaceAll('-', '')}`,
    );
    expect(
      await summary('top-destinations', T0 + from, T0 + from + HOUR, { username: 'dara' }),
    ).toMatchObject({
      items: [],
      totals: { connections: 1 },
      leftOut: 1,
    });
  });

  test('an open session is online up to this moment', async () => {
    const now = Math.floor(Date.now() / 1000);
    await site.radius([login('a/b ?%', '10.9.0.4', now - T0 - 600).start()]);
    const online = await summary('online', now - 300, now + HOUR);
    expect(online).toMatchObject({ now: 1, totals: { average: 1, peak: 1 } });
    expect(unix(online.points.at(-1).time)).toBeLessThanOrEqual(Date.now() / 1000);
    const page = await site.instance.api(
      url(`/subscribers/${encodeURIComponent('a/b ?%')}`, now - HOUR, now),
    );
    expect(page).toMatchObject({ online: true, addresses: [{ address: '10.9.0.4', to: null, sessions: 1 }] });
  });
});

describe('a request', () => {
  const get = (route, more, token) => site.instance.call('GET', url(route, START, END, more), { token });

  test.each([
    [{ timeZone: 'IST' }, 'timeZone'],
    [{ to: time(START) }, 'to'],
    [{ to: time(START + 401 * DAY) }, 'to'],
    [{ to: time(START + 30 * DAY), step: 'minute' }, 'step'],
    [{ compare: 'yes' }, 'compare'],
    [{ limit: 0 }, 'limit'],
    [{ user: 'amber' }, 'user'],
  ])('with %j is refused', async (more, field) => {
    expect(await get('/summaries/bandwidth', more)).toMatchObject({ status: 400, body: { field } });
  });

  test.each([
    ['1970-01-01T00:00:00+14:00', '1970-03-01T00:00:00Z'],
    ['8999-12-01T00:00:00Z', '9000-12-31T00:00:00Z'],
  ])('from %s finds nothing', async (from, to) => {
    for (const name of ['bandwidth', 'top-subscribers', 'top-ports', 'weekly-pattern', 'port-use'])
      expect(
        await get(`/summaries/${name}`, { from, to, compare: true, timeZone: 'Africa/Monrovia' }),
      ).toMatchObject({ status: 200 });
  });

  test('for a name that no session had finds no page', async () => {
    expect((await get('/subscribers/nobody')).status).toBe(404);
  });

  test('about one subscriber needs search.run, and is audited', async () => {
    const viewer = await userWith(site.instance, ['dashboard.read']);
    const clerk = await userWithRoles(site.instance, ['Search']);
    const statuses = async ({ token }) => [
      (await get('/summaries/top-destinations', {}, token)).status,
      (await get('/summaries/top-destinations', { username: 'amber' }, token)).status,
      (await get('/subscribers/amber', { reference: 'case 7' }, token)).status,
    ];
    expect([await statuses(viewer), await statuses(clerk)]).toEqual([
      [200, 403, 403],
      [403, 403, 200],
    ]);
    const { items } = await site.instance.api('/audit?limit=20');
    expect(
      items
        .filter(({ action }) => action === 'search.subscriber')
        .find(({ outcome }) => outcome !== 'refused'),
    ).toMatchObject({
      username: clerk.username,
      reference: 'case 7',
      parameters: { username: 'amber' },
    });
  });
});
