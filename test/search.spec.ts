// Every filter, alone and mixed, against a list of what was sent that is filtered by brute force.
import { BlockList } from 'node:net';
import fc from 'fast-check';
import { Client } from 'pg';
import { serverUrl } from '#libs/config';
import { until } from '#libs/harness';
import { AT_ONCE, AT_ONCE_FOR_A_USER } from '../apps/api/src/search/search-turns';
import { tlv } from '../libs/radius/src/packet.fixtures';
import { Site } from './support/site';
import { userWithRoles } from './support/users';
import { asa, at, login, T0 } from './support/wire';

const site = Site.forSuite({ HB_PURGE_SECONDS: '1' });

const pick = fc.constantFrom;
const whole = (min, max) => fc.noBias(fc.integer({ min, max }));
const times = (count, make) => Array.from({ length: count }, (_, n) => make(n));
const secondsOf = (time) => time && Date.parse(time) / 1000 - T0;

const SENDERS = ['127.0.0.1', '127.0.0.2'];
const NAMES = ['sam', 'Sam_1', 'samx1', 's%', 'sol@isp.example', 'sÖren', 'tom'];
const MACS = times(5, (n) => `02:00:00:00:0a:0${n}`);
const ADDRESSES = times(40, (n) => `100.64.${n % 2}.${n}`);
const [SLOT, HELD, SLOTS] = [2400, 2000, 64];
const END = SLOT * SLOTS;

// Each address is held for most of every slot. Over 2,000 of the names begin with s: such a prefix is searched another way.
const SESSIONS = times(SLOTS * ADDRESSES.length, (n) => {
  const started = Math.floor(n / ADDRESSES.length) * SLOT;
  return {
    sessionId: `s${n}`,
    username: NAMES[n % NAMES.length],
    macAddress: MACS[Math.floor(n / 3) % MACS.length],
    privateIp: ADDRESSES[n % ADDRESSES.length],
    sender: SENDERS[n % 2],
    started,
    ended: started + HELD,
  };
});

/** Most specific first. */
const DESTINATIONS = [
  { name: 'DNS', category: 'System', addresses: ['192.0.2.1'], ports: [853] },
  { name: 'Host', category: 'Web', addresses: ['192.0.2.1'], ports: [] },
  {
    name: 'Many',
    category: 'Web',
    addresses: times(20, (n) => `198.18.${n}.0/${25 + (n % 2)}`),
    ports: [80, 443],
  },
  { name: 'Wide', category: null, addresses: ['192.0.2.0/24'], ports: [] },
];

function within(network, address) {
  const [base, length = 32] = network.split('/');
  const list = new BlockList();
  list.addSubnet(base, Number(length));
  return address !== null && list.check(address);
}

const FIELDS = {
  privateIp: pick(...ADDRESSES),
  privatePort: pick(51000, 51001, 51002),
  publicIp: pick('203.0.113.1', '203.0.113.2', '203.0.113.200'),
  publicPort: pick(2000, 2001, 2002, 2003),
  destinationIp: pick('192.0.2.1', '192.0.2.77', '198.18.3.9', '198.18.3.99', '198.18.4.99'),
  destinationPort: pick(853, 80, 443),
  protocol: pick(6, 17),
};

const SENT = fc
  .sample(
    fc.noBias(
      fc.record({
        ...FIELDS,
        sender: pick(...SENDERS),
        slot: whole(0, SLOTS - 1),
        // On a session's first second, within it, or between two.
        offset: fc.oneof(pick(0, 2200), whole(10, HELD - 10), whole(10, HELD - 10)),
        duration: fc.oneof(whole(0, 120), whole(0, 120), pick(3599, 3600, 3601), whole(3000, 100_000)),
      }),
    ),
    { seed: 3, numRuns: 900 },
  )
  .map(({ slot, offset, duration, ...fields }, n) => {
    const started = slot * SLOT + offset;
    const ended = Math.min(started + duration, END);
    const half = ['open', 'close'][n % 15];
    // An open ends when another connection takes its port.
    if (half === 'open') fields.publicPort = 10_000 + n;
    const [built, teardown] = asa(fields.privateIp, fields.publicPort, started, ended, { ...fields, id: n });
    const holder = SESSIONS.find(
      (each) => each.privateIp === fields.privateIp && each.started <= started && started <= each.ended,
    );
    const label = DESTINATIONS.find(
      ({ addresses, ports }) =>
        addresses.some((network) => within(network, fields.destinationIp)) &&
        (ports.length === 0 || ports.includes(fields.destinationPort)),
    );
    return {
      ...fields,
      ...(half === 'close' && { publicIp: null, publicPort: null }),
      lines: { open: [built], close: [teardown] }[half] ?? [built, teardown],
      connectionId: String(n),
      started,
      ended: half === 'open' ? null : ended,
      mayLastUntil: half === 'open' ? (holder?.ended ?? Infinity) : ended,
      username: holder?.username ?? null,
      macAddress: holder?.macAddress ?? null,
      destinationName: label?.name ?? null,
      destinationCategory: label?.category ?? null,
    };
  });

const deviceIds = {};
const same = (wanted, found) => wanted.toLowerCase() === found?.toLowerCase();

function passes(row, name, value) {
  if (name === 'from') return (row.mayLastUntil ?? row.ended) >= value;
  if (name === 'to') return row.started <= value;
  if (name === 'usernamePrefix') return same(value, row.username?.slice(0, value.length));
  if (name === 'macAddress') return same(value.replaceAll('-', ':'), row.macAddress);
  if (name === 'destination') return same(value, row.destinationName);
  if (name.endsWith('Ip')) return within(value, row[name]);
  return typeof value === 'string' ? same(value, row[name]) : row[name] === value;
}

const COMMON = {
  username: pick(...NAMES, 'SAM', 'söREN', 'nobody'),
  usernamePrefix: pick('s', 'S', 'sam', 'sam_', 's%', 'sö', 't'),
  macAddress: pick(...MACS, '02-00-00-00-0A-01'),
  privateIp: fc.oneof(FIELDS.privateIp, pick('100.64.1.0/24', '100.64.0.0/28')),
  sender: pick(...SENDERS),
};
const OF_CONNECTIONS = {
  ...FIELDS,
  ...COMMON,
  publicIp: fc.oneof(FIELDS.publicIp, pick('203.0.113.0/25')),
  destinationIp: fc.oneof(FIELDS.destinationIp, pick('198.18.0.0/15', '192.0.2.64/26')),
  destination: pick('dns', 'Host', 'MANY', 'Wide'),
  destinationCategory: pick('web', 'System'),
};

/** Each filter alone, over everything and over a late hour, and then mixes over any range. */
function searches(filters, mixes) {
  const sample = (arbitrary, numRuns) => fc.sample(fc.noBias(arbitrary), { seed: 5, numRuns });
  const alone = Object.entries(filters).flatMap(([name, values]) =>
    sample(values, 2).map((value) => ({ [name]: value })),
  );
  const edges = SENT.flatMap(({ started, ended }) => [started, ended ?? started]);
  const mixed = fc
    .tuple(
      fc.record(filters),
      fc.shuffledSubarray(Object.keys(filters), { maxLength: 4 }),
      pick(...edges),
      pick(0, 1, 600, 20_000, END, END),
      fc.boolean(),
    )
    .map(([values, names, edge, length, forward]) => ({
      ...Object.fromEntries(names.map((name) => [name, values[name]])),
      ...(forward ? { from: edge, to: edge + length } : { from: edge - length, to: edge }),
    }));
  return [
    ...[{}, { usernamePrefix: 's' }, { privateIp: '100.64.0.0/16' }, ...alone].flatMap((filter) =>
      [0, END - 5000].map((from) => ({ ...filter, from, to: from === 0 ? END : from + 3600 })),
    ),
    ...sample(mixed, mixes),
  ];
}

/** Returns how many of the searches found something. */
async function compare(route, rows, filters, { shown, listedBy }) {
  const brief = (row) => shown.map((name) => row[name]).join(' ');
  let fruitful = 0;
  for (const filter of filters) {
    const expected = rows.filter((row) => Object.entries(filter).every((entry) => passes(row, ...entry)));
    const { sender, from, to, ...rest } = filter;
    const query = { ...rest, ...(sender && { deviceId: deviceIds[sender] }), from: at(from), to: at(to) };
    // Two pages, whose border falls somewhere else each time.
    const limit = Math.min(Math.floor(expected.length * 0.6) + 1, 1000);
    const found = (await site.list(route, { ...query, limit })).map((item) => ({
      ...item,
      started: secondsOf(item.started),
      ended: secondsOf(item.ended),
    }));
    expect({ filter, found: found.map(brief).sort() }).toEqual({ filter, found: expected.map(brief).sort() });
    expect(found.map(listedBy)).toEqual(expected.map(listedBy).sort((a, b) => b - a));
    if (found.length > 0) fruitful++;
  }
  return fruitful;
}

beforeAll(async () => {
  // This rule reads the destinations every minute, and would count among the searches that hang.
  const off = { body: { enabled: false } };
  expect((await site.instance.call('PATCH', '/alerts/rules/watched-destination', off)).status).toBe(200);
  for (const destination of DESTINATIONS.toReversed()) await site.instance.api('/destinations', destination);
  const stop = ({ username, privateIp, started, ended, sessionId, macAddress }) =>
    login(Buffer.from(username), privateIp, started, { id: sessionId }).stop(ended, tlv(31, macAddress));
  const lanes = times(160, async (lane) => {
    const nas = site.nas(SENDERS[lane % 2]);
    for (let n = lane; n < SESSIONS.length; n += 160) await nas.ask(stop(SESSIONS[n]));
    nas.close();
  });
  await Promise.all(lanes);
  for (const sender of SENDERS)
    await site.syslog(
      SENT.flatMap((each) => (each.sender === sender ? each.lines : [])),
      sender,
    );
  await until('the purge', async () => (await site.status()).connections.stored === SENT.length, 30);
  for (const { id, name } of (await site.instance.api('/search/options')).devices) deviceIds[name] = id;
});

test('connections are those that brute force finds, latest end first', async () => {
  const shown = [
    'connectionId',
    'started',
    'ended',
    'username',
    'macAddress',
    'destinationName',
    'destinationCategory',
    ...Object.keys(FIELDS),
  ];
  const listedBy = ({ started, ended }) => ended ?? started;
  const filters = searches(OF_CONNECTIONS, 60);
  expect(await compare('/connections', SENT, filters, { shown, listedBy })).toBeGreaterThan(
    filters.length / 2,
  );
});

test('sessions are those that brute force finds, latest start first', async () => {
  const shown = ['sessionId', 'started', 'ended', 'username', 'macAddress', 'privateIp'];
  const listedBy = ({ started }) => started;
  const filters = searches(COMMON, 20);
  expect(await compare('/sessions', SESSIONS, filters, { shown, listedBy })).toBeGreaterThan(
    filters.length / 2,
  );
});

test('a day-long connection is found by a second in its middle', async () => {
  const long = SENT.find((each) => each.ended - each.started > 86_400 && each.username && each.publicIp);
  const range = { from: at(long.started + 40_000), to: at(long.started + 40_000) };
  for (const filter of [{}, { username: long.username }, { publicIp: long.publicIp }]) {
    expect(await site.connections({ ...range, ...filter })).toContainEqual(
      expect.objectContaining({ connectionId: long.connectionId }),
    );
  }
});

const ask = (query = '', token) =>
  site.instance.call('GET', `/connections?from=${at(0)}&to=${at(60)}${query}`, { token });

test.each([
  'destination=Hots',
  'destinationCategory=Wbe',
  'macAddress=02:00',
  'usernamePrefix=',
  'timeLimitSeconds=121',
])('%s is refused', async (query) => {
  expect((await ask(`&${query}`)).body).toMatchObject({ status: 400, field: query.split('=')[0] });
});

describe('searches that hang', () => {
  // Searches read the destinations. Look-ups and writers do not.
  let blocker;
  beforeEach(async () => {
    blocker = new Client(serverUrl(site.instance.settings, 'DATABASE_URL'));
    await blocker.connect();
    await blocker.query('BEGIN; LOCK destinations');
  });
  afterEach(() => blocker.end());

  const hanging = async () =>
    (await blocker.query(`SELECT FROM pg_locks WHERE relation = 'destinations'::regclass AND NOT granted`))
      .rowCount;
  const untilHanging = (count) => until(`${count} searches`, async () => (await hanging()) === count, 15);

  test('are stopped at their time limit, with advice', async () => {
    expect((await ask('&timeLimitSeconds=1')).body).toMatchObject({
      status: 422,
      detail: expect.stringMatching(/over 1 s\. Shorten its range, or add a subscriber/),
    });
    expect(await hanging()).toBe(0);
  });

  test('are stopped in PostgreSQL when the client leaves', async () => {
    const leaving = new AbortController();
    const route = `/connections?from=${at(0)}&to=${at(60)}&timeLimitSeconds=120`;
    const asked = site.instance.send('GET', route, { signal: leaving.signal });
    await untilHanging(1);
    leaving.abort();
    await expect(asked).rejects.toThrow('aborted');
    await untilHanging(0);
  });

  test('wait their turn, and hold up neither look-ups nor writers', async () => {
    const { token } = await userWithRoles(site.instance, ['Search']);
    const asked = times(15, () => ask());
    await untilHanging(AT_ONCE_FOR_A_USER);
    asked.push(...times(15, () => ask('', token)));
    await untilHanging(AT_ONCE);

    await site.syslog(asa(ADDRESSES[0], 30_000, 100, 200));
    expect(await site.who(30_000, 150)).toBe('identified sam');
    expect(await hanging()).toBe(AT_ONCE);
    await blocker.query('COMMIT');
    expect((await Promise.all(asked)).map(({ status }) => status)).toEqual(times(30, () => 200));
  });
});
