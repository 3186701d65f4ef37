import { once } from 'node:events';
import { Redis } from 'ioredis';
import { serverUrl } from '#libs/config';
import { freePort, until } from '#libs/harness';
import { md5 } from '../libs/radius/src/packet.fixtures';
import { Site } from './support/site';
import { asa, at, stay } from './support/wire';

const site = Site.forSuite({ HB_SOURCES: '127.0.0.1,127.0.1.0/24' });

const call = (method, route, body?) => site.instance.call(method, route, { body });
const register = (body) => site.instance.api('/devices', body);
const device = (id) => site.instance.api(`/devices/${id}`);

async function patch(route, body) {
  const response = await call('PATCH', route, body);
  expect(response).toMatchObject({ status: 200 });
  return response.body;
}

function signedWith(secret, packet) {
  const copy = Buffer.from(packet).fill(0, 4, 20);
  md5(copy, secret).copy(copy, 4);
  return copy;
}

/** As a NAS does, it asks again until it is answered. */
async function answered(packet, from) {
  const nas = site.nas(from);
  const response = await until('an answer', async () => (await nas.ask(packet, 300)) ?? false);
  nas.close();
  return response;
}

const reasons = async (channel) => (await site.status())[channel].reasons;

/** Sends a line again and again, until the agent counts it as expected. */
const untilCounted = (line, from, count) =>
  until('the agent to follow', async () => {
    const before = count((await site.status()).syslog);
    return count((await site.udp(line, 1, from)).syslog) > before;
  });

const IGNORED = '%ASA-6-106015: Deny TCP (no connection)';
const untilAccepted = (from) => untilCounted(IGNORED, from, ({ queued }) => queued);

test('an empty system says where to point devices, and then that a stranger is knocking', async () => {
  const { HB_SYSLOG_PORT, HB_RADIUS_PORT } = site.instance.settings;
  expect(await site.instance.api('/devices/setup')).toMatchObject({
    addresses: ['127.0.0.1'],
    listeners: expect.arrayContaining([
      { channel: 'syslog', protocol: 'UDP', port: HB_SYSLOG_PORT },
      { channel: 'syslog', protocol: 'TCP', port: HB_SYSLOG_PORT },
      { channel: 'radius', protocol: 'UDP', port: HB_RADIUS_PORT },
    ]),
    firstPacketSeen: false,
    unknownSenders: [],
  });
  await site.udp(IGNORED, 1, '127.0.2.1');
  const stranger = { channel: 'syslog', address: '127.0.2.1', lastSeen: expect.any(String) };
  expect(await site.list('/devices/unknown-senders')).toEqual([stranger]);
  expect(await site.instance.api('/devices/setup')).toMatchObject({
    firstPacketSeen: false,
    unknownSenders: [stranger],
  });
  expect(await site.list('/devices')).toEqual([]);
});

test('a registered stranger is accepted; deleted, it is cut off, and keeps its id and its evidence', async () => {
  const { id } = await register({ name: 'cgn1', sources: ['127.0.2.1'] });
  expect(await site.list('/devices/unknown-senders')).toEqual([]);
  await untilAccepted('127.0.2.1');
  await site.radius([stay('amber', '100.64.0.1', 0, 90_000)]);
  await site.syslog([...asa('100.64.0.1', 5000, 100, 200), 'gibberish'], '127.0.2.1');
  expect(await site.who(5000, 150)).toBe('identified amber');
  expect((await site.instance.api('/devices/setup')).firstPacketSeen).toBe(true);

  const shown = await device(id);
  expect(shown).toMatchObject({
    registered: true,
    format: null,
    detectedFormat: 'cisco-asa',
    counters: { events: 3, filtered: 0, unparsed: 1 },
    channels: [{ channel: 'syslog', events: 3, lastSeen: shown.lastSeen }],
  });
  expect(shown.lastHour.reduce((sum, count) => sum + count)).toBe(4);
  expect(shown.messagesPerSecond).toBeGreaterThan(0);
  expect(await site.list(`/devices/${id}/samples`)).toMatchObject([{ content: 'gibberish' }]);

  const cutOff = once(await site.connect('127.0.2.1'), 'close');
  expect((await call('DELETE', `/devices/${id}`)).status).toBe(204);
  // The agent may still take this one, which must not bring the device back.
  await site.udp(IGNORED, 1, '127.0.2.1');
  await cutOff;
  await untilCounted(IGNORED, '127.0.2.1', ({ rejected }) => rejected);
  expect((await call('GET', `/devices/${id}`)).status).toBe(404);
  expect((await site.lookup(5000, 150)).candidates[0].evidence[0].translation).toMatchObject({
    deviceId: id,
    device: 'cgn1',
  });
  expect(await register({ sources: ['127.0.2.1'] })).toMatchObject({ id, name: 'cgn1' });
});

test('registering adopts the id of first sight, and several addresses make one device', async () => {
  const [built, teardown] = asa('100.64.0.1', 5001, 100, 200);
  await site.syslog([built], '127.0.1.1');
  await site.syslog([IGNORED], '127.0.1.2');
  const [first, second] = (await site.list('/devices', { limit: 1 })).slice(-2);
  expect(first).toMatchObject({ label: '127.0.1.1', registered: false });
  expect(await register({ sources: ['127.0.2.2', '127.0.1.1', '127.0.1.2'] })).toMatchObject({
    id: first.id,
  });
  expect((await call('GET', `/devices/${second.id}`)).status).toBe(404);
  await untilAccepted('127.0.2.2');
  await site.syslog([teardown], '127.0.2.2');
  expect(await site.connections({ publicPort: 5001 })).toMatchObject([{ started: at(100), ended: at(200) }]);
});

test('a NAS signs with its own secret, which is shown nowhere and stored sealed', async () => {
  const secret = 'its ówn secret';
  const created = await register({ sources: ['127.0.2.3'], radiusSecret: secret });
  expect(created.hasRadiusSecret).toBe(true);
  const shared = stay('basil', '100.64.0.2', 0, 900);
  const own = signedWith(secret, shared);
  const response = await answered(own, '127.0.2.3');
  expect(response.subarray(4, 20)).toEqual(
    md5(response.subarray(0, 4), own.subarray(4, 20), response.subarray(20), secret),
  );

  for (const [packet, from] of [
    [shared, '127.0.2.3'],
    [own, '127.0.0.1'],
  ]) {
    const nas = site.nas(from);
    expect(await nas.ask(packet, 200)).toBeNull();
    nas.close();
  }
  await until('two refusals', async () => (await reasons('radius'))['rejected.wrong-secret'] === 2);

  const redis = new Redis(serverUrl(site.instance.settings, 'REDIS_URL'));
  const published = await redis
    .hget(`${site.instance.settings.HB_REDIS_PREFIX}:intake-rules`, 'rules')
    .finally(() => redis.disconnect());
  expect(published).toContain('127.0.2.3');
  const stored = await site.instance.sql(
    'SELECT d::text FROM devices d UNION ALL SELECT a::text FROM audit_entries a',
  );
  expect(JSON.stringify([created, published, stored, site.instance.output])).not.toContain(secret);

  await patch(`/devices/${created.id}`, { radiusSecret: null });
  await answered(shared, '127.0.2.3');
});

test('an agent that cannot reach PostgreSQL starts, and knows the registered devices', async () => {
  await register({ sources: ['127.0.2.4'], radiusSecret: 'kept in Redis' });
  const packet = signedWith('kept in Redis', stay('cedar', '100.64.0.3', 0, 900));
  await answered(packet, '127.0.2.4');
  const { environment } = site.instance;
  const usual = { ...environment };
  const nowhere = `postgres:///none?host=${site.instance.home}`;
  Object.assign(environment, { DATABASE_URL: nowhere, HB_RADIUS_PORT: String(await freePort()) });
  const agent = site.instance.spawn(['radius-agent']);
  try {
    expect((await answered(packet, '127.0.2.4'))[0]).toBe(5);
  } finally {
    Object.assign(environment, usual);
    agent.kill();
    await once(agent, 'exit');
  }
});

test('a move between realms has a date', async () => {
  await register({ sources: ['127.0.1.10'], realm: 'north' });
  const realms = [{ name: 'north', since: at(1000) }];
  const nat = await register({ sources: ['127.0.1.11'], realms });
  expect(nat).toMatchObject({ realm: 'north', realms });
  await site.radius([stay('nora', '100.64.0.1', 0, 9000, { nas: '192.0.2.7' })], '127.0.1.10');
  await site.syslog(
    [...asa('100.64.0.1', 5002, 100, 200), ...asa('100.64.0.1', 5002, 2000, 2100)],
    '127.0.1.11',
  );
  expect([await site.who(5002, 150), await site.who(5002, 2050)]).toEqual([
    'identified amber',
    'identified nora',
  ]);
  expect(await site.list('/devices/realms')).toEqual([{ name: 'default' }, { name: 'north' }]);
  expect((await call('PATCH', `/devices/${nat.id}`, { realm: 'north' })).body.detail).toMatch(/would erase/);
  await patch(`/devices/${nat.id}`, { realms: [] });
  expect(await site.who(5002, 2050)).toBe('identified amber');
});

test('the command line finds a host behind a relay in any case, and is audited', async () => {
  const set = (...args) => site.run('devices', 'set', '127.0.2.9', ...args);
  await set('--relay', 'yes', '--registered', 'yes');
  await set('--host', 'CGN-East', '--name', 'east');
  await untilAccepted('127.0.2.9');
  const relayed = asa('100.64.0.1', 5003, 100, 200).map(
    (line) => `<166>Jan  1 00:00:00 cgn-EAST ${line.replace(/^<\d+>/, '')}`,
  );
  await site.syslog(relayed, '127.0.2.9');
  const { translation } = (await site.lookup(5003, 150)).candidates[0].evidence[0];
  expect(translation.device).toBe('east');
  expect((await site.list('/audit', { action: 'device.update' }))[0]).toMatchObject({
    username: expect.stringContaining('command line'),
    target: String(translation.deviceId),
    parameters: { host: 'CGN-East', name: 'east' },
  });
});

test('a format is detected unless it is fixed', async () => {
  const [{ name: format }] = await site.list('/formats');
  const { id } = await register({ sources: ['127.0.1.20'], format });
  expect(await device(id)).toMatchObject({ format, detectedFormat: format });
  expect(await patch(`/devices/${id}`, { format: null })).toMatchObject({ format: null });
});

const span = (since, until) => ({ since: at(since), until: at(until), offsetSeconds: 60 });

test.each([
  [{ sources: [] }, 400, 'sources must have at least 1'],
  [{ sources: ['192.0.2.0/24'] }, 400, 'sources.0.address must be an IPv4 or IPv6 address'],
  [{ sources: [{ address: '192.0.2.9', hostname: 'a' }] }, 400, 'needs 192.0.2.9 to be a relay'],
  [{ sources: ['192.0.2.9', '::ffff:127.0.2.1'] }, 409, '127.0.2.1 is already registered'],
  [{ timeZone: 'IST' }, 400, 'timeZone must be UTC or an IANA zone'],
  [{ format: 'morse' }, 400, 'format must be one of'],
  [{ radiusSecret: '' }, 400, 'radiusSecret must have at least 1'],
  [{ realms: [{ name: 'a' }, { name: 'b' }] }, 400, 'the same since'],
  [{ clockCorrections: [span(10, 10)] }, 400, 'clockCorrections.0.until must be after since'],
  [{ clockCorrections: [span(0, 20), span(10, 30)] }, 400, 'clockCorrections.1.since overlaps'],
])('%j is refused, and leaves nothing behind', async (fields, status, detail) => {
  const before = await site.list('/devices');
  expect(await call('POST', '/devices', { sources: ['192.0.2.9'], ...fields })).toMatchObject({
    status,
    body: { detail: expect.stringContaining(detail) },
  });
  expect(await site.list('/devices')).toHaveLength(before.length);
});

describe('settings', () => {
  test('filters reach the running agent, and null goes back to the environment', async () => {
    const [dns] = asa('100.64.0.1', 5010, 100, 200, { destinationPort: 53 });
    const [ntp] = asa('100.64.0.1', 5011, 100, 200, { destinationPort: 123 });
    await patch('/settings', { filters: { ports: [123], patterns: ['Deny*(no connection)'] } });
    await untilCounted(IGNORED, '127.0.0.1', ({ reasons }) => reasons['filtered.pattern'] ?? 0);
    await site.syslog([dns, ntp]);
    expect([await site.who(5010, 100), await site.who(5011, 100)]).toEqual(['identified amber', 'none']);
    await patch('/settings', { filters: { ports: null, patterns: null } });
    await untilAccepted('127.0.0.1');
    await site.syslog([dns, ntp]);
    expect(await site.who(5011, 100)).toBe('identified amber');
    expect((await reasons('syslog'))['filtered.port']).toBe(2);
  });

  test('the tolerance is the default of a look-up that gives none', async () => {
    const unstated = () => site.lookup(5000, 230, { toleranceSeconds: undefined });
    expect(await unstated()).toMatchObject({ verdict: 'none', toleranceSeconds: 5 });
    await patch('/settings', { toleranceSeconds: 60 });
    expect(await unstated()).toMatchObject({ verdict: 'identified', toleranceSeconds: 60 });
    expect(await site.who(5000, 230)).toBe('none');
  });
});
