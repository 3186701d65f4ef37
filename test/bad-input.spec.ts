import { once } from 'node:events';
import { until } from '#libs/harness';
import { request, tlv, unsigned } from '../libs/radius/src/packet.fixtures';
import { Site } from './support/site';
import { asa, login, stay } from './support/wire';

const STRANGER = '127.9.9.9';
const site = Site.forSuite({
  HB_SOURCES: '127.0.0.1',
  HB_FILTER_PORTS: '53,853',
  HB_FILTER_PATTERNS: 'inside:10.99.*(',
});

let processes;
beforeAll(() => void (processes = site.instance.processes()));

const sampled = (wanted) =>
  until('a sample', async () =>
    (await site.list('/samples', { limit: 3 })).find((sample) =>
      Object.entries(wanted).every(([name, text]) => sample[name].includes(text)),
    ),
  );
const ports = async (privateIp) =>
  (await site.connections({ privateIp })).map(({ publicPort }) => publicPort).sort();

describe('syslog', () => {
  test('bad lines are sampled with their reasons, and their neighbours are stored', async () => {
    const [before, after] = [asa('100.64.0.1', 4001, 0, 9), asa('100.64.0.1', 4002, 0, 9)];
    const bad = [
      asa('100.64.0.1', 70000, 0, 9)[0],
      before[0].slice(0, 120),
      'caf\xe9 \0 \x1b[2J',
      '500 apples',
    ];
    const { syslog } = await site.syslog([...before, ...bad, ...after]);
    expect(syslog.unparsed).toBe(4);
    expect(await ports('100.64.0.1')).toEqual([4001, 4002]);
    await sampled({ reason: 'unreadable', detail: 'above 65535', content: '/70000', source: '127.0.0.1' });
    await sampled({ reason: 'unreadable', detail: 'cut short' });
    await sampled({ reason: 'unknown-format', content: 'caf\\xe9 \\x00 \\x1b[2J' });
  });

  test('a line of 64 KiB is read, and an endless one is refused once without harming the next', async () => {
    const [built, teardown] = asa('100.64.0.2', 4003, 0, 9);
    const { syslog } = await site.syslog([
      `${built} `.padEnd(65_536, 'x'),
      'y'.repeat(30_000_000),
      'z'.repeat(65_537),
      teardown,
    ]);
    expect(syslog.reasons['rejected.too-long']).toBe(2);
    expect(await ports('100.64.0.2')).toEqual([4003]);
    expect((await sampled({ reason: 'too-long', content: 'yyy' })).content).toHaveLength(1024);
  });

  test('a line cut by a reset is not taken for a whole one with a shorter port', async () => {
    const [built] = asa('100.64.0.3', 40041, 0, 9, { kind: 'translation' });
    const socket = await site.connect();
    socket.write(`noise\n${built.slice(0, -1)}`);
    await site.settled(1);
    await once(socket.resetAndDestroy(), 'close');
    await site.settled(1);
    await sampled({ reason: 'truncated', content: '/4004' });
    expect(await site.who(4004, 0)).toBe('none');
  });

  test('a datagram may hold several lines, and end in CRLF or NUL', async () => {
    await site.udp(`${asa('100.64.0.4', 4005, 0, 9).join('\r\n')}\0`, 2);
    expect(await ports('100.64.0.4')).toEqual([4005]);
  });

  test("the filter drops by the remote host's port and by pattern, and nothing else", async () => {
    const { syslog } = await site.syslog([
      ...asa('100.64.0.53', 4006, 0, 9, { protocol: 17, destinationPort: 53 }),
      ...asa('100.64.0.53', 4007, 0, 9, { destinationPort: 853 }),
      ...asa('100.64.0.53', 53, 0, 53, { id: 53, privatePort: 53, bytes: 53 }),
      ...asa('100.64.0.53', 4008, 0, 9, { destinationPort: 5353 }),
      asa('10.99.0.1', 4009, 0, 9)[0],
    ]);
    expect(syslog.reasons).toMatchObject({ 'filtered.port': 4, 'filtered.pattern': 1 });
    expect(await ports('100.64.0.53')).toEqual([4008, 53]);
    expect(await site.instance.sql('SELECT sum(filtered)::integer FROM device_minutes')).toEqual([
      { sum: 5 },
    ]);
  });

  test('a stranger is counted and named with how to allow it, and nothing of it is stored', async () => {
    await site.udp(asa('100.64.0.5', 4010, 0, 9, { kind: 'translation' })[1], 1, STRANGER);
    await once(
      (await site.connect(STRANGER)).on('error', () => {}),
      'close',
    );
    const { syslog, unknownSenders, devices } = await site.settled(1);
    expect(syslog.reasons['rejected.unknown-sender']).toBe(2);
    expect(unknownSenders).toMatchObject([{ channel: 'syslog', address: STRANGER }]);
    expect(devices.map(({ name }) => name)).toEqual(['127.0.0.1']);
    expect(site.instance.output).toMatch(/127\.9\.9\.9.*HB_SOURCES/);
    expect(await ports('100.64.0.5')).toEqual([]);
  });

  test('a flood of one fault keeps a bounded number of samples', async () => {
    await site.syslog(Array.from({ length: 5000 }, (_, index) => `junk ${index}`));
    expect((await site.list('/samples')).filter(({ reason }) => reason === 'unknown-format')).toHaveLength(
      20,
    );
  });
});

describe('RADIUS', () => {
  const good = stay('amber', '100.64.1.1', 0, 900);

  test.each([
    ['truncated', good.subarray(0, 30)],
    ['truncated', Buffer.from([4])],
    ['malformed', request(Buffer.from([1, 200, 65]))],
    ['not-accounting', unsigned(1, [tlv(2, 'a-hidden-password')])],
    ['wrong-secret', unsigned(4, [tlv(40, 1)])],
  ])('a packet that is %s gets no answer, and is sampled', async (reason, packet) => {
    const nas = site.nas();
    expect(await nas.ask(packet, 300)).toBeNull();
    nas.close();
    await sampled({ channel: 'radius', reason, content: packet.toString('hex', 0, 4) });
  });

  test('a stranger gets no answer, even with the secret', async () => {
    const nas = site.nas(STRANGER);
    expect(await nas.ask(good, 300)).toBeNull();
    nas.close();
    await until(
      'the count',
      async () => (await site.status()).radius.reasons['rejected.unknown-sender'] === 1,
    );
  });

  test('a retransmission is answered again and queued once', async () => {
    const nas = site.nas();
    const first = await nas.ask(good);
    expect(await nas.ask(good)).toEqual(first);
    nas.close();
    const { radius } = await until('the count', async () => {
      const status = await site.status();
      return status.radius.filtered === 1 && status;
    });
    expect(radius.queued).toBe(1);
  });

  test('NUL and Latin-1 in a name are kept, and do not make two names one', async () => {
    const names = ['jo\xe3o', 'jo\xf5o', 'jo\0o', "'; DROP TABLE sessions; --", 'jo\xc3\xa3o'];
    await site.radius(names.map((name, index) => stay(name, `100.64.2.${index + 1}`, 0, 900)));
    const stored = (await site.sessions({ privateIp: '100.64.2.0/24' })).map(({ username }) => username);
    expect(stored.sort()).toEqual([names[3], 'jo\\x00o', 'jo\\xe3o', 'jo\\xf5o', 'joão']);
    for (const username of stored) expect(await site.sessions({ username })).toHaveLength(1);
    expect(await site.sessions({ username: 'JOÃO' })).toHaveLength(1);
  });

  test('a record with a bad attribute is kept without it, and one with no session id is answered and kept', async () => {
    await site.radius([
      login('basil', '100.64.1.2', 0).stop(900, tlv(42, [1, 2])),
      request(tlv(40, 1), tlv(1, 'cedar')),
    ]);
    expect(await site.sessions({ username: 'basil' })).toMatchObject([
      { privateIp: '100.64.1.2', uploadBytes: 0 },
    ]);
    await sampled({ reason: 'bad-attribute', detail: '42' });
    await sampled({ reason: 'unreadable', detail: 'Acct-Session-Id' });
    expect(
      await site.instance.sql(`SELECT status FROM accounting_records WHERE details ->> 'username' = 'cedar'`),
    ).toEqual([{ status: 'other' }]);
  });

  test('the largest values fit', async () => {
    const most = [42, 43, 52, 53].map((type) => tlv(type, 0xffffffff));
    await site.radius([
      login('\xff'.repeat(253), '100.64.1.3', 0, { id: '\xfe'.repeat(253) }).stop(900, ...most),
    ]);
    expect(await site.sessions({ username: '\\xff'.repeat(253) })).toMatchObject([{ uploadBytes: 2 ** 64 }]);
  });
});

test('after all that the counters add up, nothing is set aside, and no process has died', async () => {
  const status = await until('the counters', async () => {
    const now = await site.settled();
    return now.radius.queued === 9 && now;
  });
  expect(status.syslog.received).toBe(site.lines);
  for (const { queued, applied, ignored, unparsed } of [status.syslog, status.radius])
    expect(applied + ignored + unparsed).toBe(queued);
  expect(status.setAside).toEqual({ batches: 0, records: 0 });
  expect(site.instance.processes()).toEqual(processes);
});
