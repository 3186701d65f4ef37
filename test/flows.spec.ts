import dgram from 'node:dgram';
import { once } from 'node:events';
import { until } from '#libs/harness';
import { FLOW_TEMPLATES, FlowExporter } from '#libs/simulator';
import { RECORDS } from '../libs/flows/src/flows.fixtures';
import { tlv } from '../libs/radius/src/packet.fixtures';
import { Site } from './support/site';
import { at, login, stay, T0 } from './support/wire';

const site = Site.forSuite({ HB_SOURCES: '127.0.0.0/28' });
const IDS = { nat44: 256, nat64: 257, block: 258, nsel: 259 };
const ms = (seconds) => (T0 + seconds) * 1000;
let received = 0;

/** Waits until so many more records have been counted, and all is stored. */
async function counted(more) {
  received += more;
  const { flow } = await until(`${received} flow records`, async () => {
    const status = await site.status();
    return status.flow.received >= received && status.backlog === 0 && status;
  });
  expect([flow.received, flow.queued]).toEqual([received, flow.applied + flow.ignored + flow.unparsed]);
  return flow;
}

function device(version, from) {
  const exporter = new FlowExporter(version, 7);
  const socket = dgram.createSocket('udp4').bind(0, from).unref();
  const raw = (packet) =>
    new Promise((sent) => socket.send(packet, site.instance.settings.HB_FLOW_PORT, '127.0.0.1', sent));
  const send = (...sets) => raw(exporter.packet(Date.now(), ...sets));
  return {
    exporter,
    raw,
    templates: () =>
      send(...Object.entries(IDS).map(([name, id]) => exporter.template(id, FLOW_TEMPLATES[name]))),
    data: (name, ...records) =>
      send(
        exporter.data(
          IDS[name],
          FLOW_TEMPLATES[name],
          records.map((record) => ({ ...RECORDS[name], ...record })),
        ),
      ),
  };
}

/** The create and the delete of one session. */
const session = (port, more = {}, code = 4) => [
  { 227: port, 7: port, 230: code, 323: ms(100), ...more },
  { 227: port, 7: port, 230: code + 1, 323: ms(200), ...more },
];

const lostBy = async (address) =>
  (
    await site.instance.sql(
      `SELECT coalesce(sum(lost), 0)::int AS lost FROM device_minutes JOIN device_sources USING (device_id) WHERE address = $1 AND channel = 'flow'`,
      [address],
    )
  )[0].lost;

const cgn = device(10, '127.0.0.2');

beforeAll(() => {
  const prefix = tlv(123, [0, 48, 0x20, 0x01, 0x0d, 0xb8, 0, 7]);
  return site.radius([
    stay('amber', '100.64.0.7', 0, 9000),
    stay('basil', '100.64.0.8', 0, 9000),
    login('cedar', null, 0).stop(9000, prefix),
  ]);
});

test('IPFIX sessions, NAT64 and port blocks lead to their subscribers', async () => {
  await cgn.templates();
  await cgn.data('nat44', ...session(7000), session(7001, { 8: '100.64.0.8' })[0]);
  await cgn.data('nat64', ...session(7002, {}, 6));
  await cgn.data('block', { 323: ms(100) }, { 323: ms(200), 230: 17 }, { 323: ms(300), 8: '100.64.0.8' });
  expect(await counted(8)).toMatchObject({ applied: 8, missing: 0 });
  expect(await site.who(7000, 150)).toBe('identified amber');
  expect(await site.who(7000, 250)).toBe('none');
  expect(await site.who(7001, 150)).toBe('identified basil?');
  expect(await site.who(7002, 150)).toBe('identified cedar');
  expect([await site.who(3071, 150), await site.who(3071, 250), await site.who(2048, 300)]).toEqual([
    'identified amber',
    'none',
    'identified basil',
  ]);
});

test('NSEL that comes before its template waits, and is stored once', async () => {
  const firewall = device(9, '127.0.0.3');
  const flow = { 227: 7100, 152: ms(100) + 1 };
  const deleted = { ...flow, 323: ms(161) + 2 };
  await firewall.data(
    'nsel',
    deleted,
    { ...flow, 233: 1, 323: ms(100) + 1 },
    { ...flow, 233: 5, 323: ms(160) },
    deleted,
  );
  await until('the set to wait', async () => (await site.status()).flow.awaitingTemplate === 1);
  await firewall.templates();
  await counted(4);
  expect(await site.connections({ publicPort: 7100 })).toMatchObject([
    { username: 'amber', started: at(100.001), ended: at(161.002), bytes: 844, destinationIp: '192.0.2.80' },
  ]);
  await until('nothing to wait', async () => (await site.status()).flow.awaitingTemplate === 0);
});

test('whatever is not stored is counted, with its reason', async () => {
  const other = device(10, '127.0.0.4');
  await other.templates();
  await other.data('nat44', { 11: 53, 228: 53 }, { 230: 3 });
  await other.data('block', { 362: 1 });
  await other.raw(Buffer.of(0, 5, 0, 0));
  await device(10, '127.0.0.99').templates();
  expect(await counted(5)).toMatchObject({
    ignored: 1,
    unparsed: 1,
    reasons: { 'filtered.port': 1, 'rejected.unknown-format': 1, 'rejected.unknown-sender': 1 },
  });
  expect((await site.status()).unknownSenders).toMatchObject([{ channel: 'flow', address: '127.0.0.99' }]);
});

test('templates outlive the agent, and what it missed or gave up is loss of that device', async () => {
  const early = device(9, '127.0.0.5');
  await early.data('nat44', {});
  await until('the set to wait', async () => (await site.status()).flow.awaitingTemplate === 1);
  const pid = site.instance.processes().get('flow-agent');
  process.kill(pid, 'SIGTERM');
  await until('a new agent', () => ![pid, undefined].includes(site.instance.processes().get('flow-agent')));
  await until('it to listen', () => site.instance.isReady());
  cgn.exporter.sequence += 60;
  await cgn.data('nat44', ...session(7200));
  expect((await counted(3)).reasons).toMatchObject({ 'dropped.no-template': 1 });
  expect(await site.who(7200, 150)).toBe('identified amber');
  expect(await until('the gap', () => lostBy('127.0.0.2'))).toBe(60);
  expect(await until('its count', async () => (await site.status()).flow.missing)).toBe(60);
  expect([await lostBy('127.0.0.5'), await lostBy('127.0.0.3')]).toEqual([1, 0]);
  const { counters } = (await site.list('/devices')).find(({ label }) => label === '127.0.0.2');
  expect(counters).toEqual({ events: 10, filtered: 0, unparsed: 0, lost: 60 });
});

test('the port filter and the choice about destinations apply as soon as they are set', async () => {
  const body = { storeDestinations: false, filters: { ports: [123] } };
  expect((await site.instance.call('PATCH', '/settings', { body })).status).toBe(200);
  let port = 7300;
  await until('both to apply', async () => {
    const { filtered } = await counted(0);
    await cgn.data('nat44', { 11: 123, 228: 123, 227: 1 }, ...session(++port, { 11: 53, 228: 53 }));
    const now = await counted(3);
    const [stored] = await site.connections({ publicPort: port });
    return now.filtered === filtered + 1 && stored?.destinationIp === null;
  });
  expect(await site.who(port, 150)).toBe('identified amber');
});

test('a second agent runs beside a taken default port, and stops at a chosen one', async () => {
  expect(await site.run('flow-agent')).toMatchObject({
    status: 1,
    stderr: expect.stringMatching(/is taken.*HB_FLOW_PORT/),
  });
  const HB_BIND = '127.0.0.205';
  const taken = dgram.createSocket('udp4').bind(2055, HB_BIND);
  await once(taken, 'listening');
  Object.assign(site.instance.environment, { HB_BIND, HB_FLOW_PORT: undefined });
  const agent = site.instance.spawn(['flow-agent']);
  await until('two agents', async () => (await site.status()).apps['flow-agent'] === 2).finally(() => {
    taken.close();
    agent.kill();
  });
  expect(await once(agent, 'exit')).toEqual([0, null]);
  expect(site.instance.output).toMatch(/Not receiving NetFlow or IPFIX. UDP port 2055 .* is taken/);
});
