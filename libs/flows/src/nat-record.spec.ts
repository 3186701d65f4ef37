import { FLOW_TEMPLATES, FlowExporter } from '#libs/simulator';
import { listening, NOW, RECORDS } from './flows.fixtures';

const WIDTHS = { 1: [4, 230, 233, 40005], 2: [7, 11, 227, 228, 361, 362, 363, 364, 40003], 16: [27, 28] };
const widthOf = (id) =>
  Number(
    Object.keys(WIDTHS).find((width) => WIDTHS[width].includes(id)) ??
      ([148, 152, 153, 154, 155, 156, 157, 160, 323, 324, 325].includes(id) ? 8 : 4),
  );

/** Sends one record, under a template of just its fields. */
function read(values, { version = 10, uptime = 0 } = {}) {
  const given = Object.keys(values).filter((id) => values[id] !== undefined);
  const fields = given.map((id) => [Number(id), widthOf(Number(id))]);
  const exporter = Object.assign(new FlowExporter(version), { uptime });
  const { send, readings } = listening();
  send(exporter.packet(NOW, exporter.template(256, fields), exporter.data(256, fields, [values])));
  expect(readings).toHaveLength(1);
  return readings[0];
}

const CONNECTION = {
  of: 'connection',
  protocol: 6,
  privateIp: '100.64.0.7',
  privatePort: 51000,
  publicIp: '203.0.113.9',
  publicPort: 7000,
  destinationIp: '192.0.2.80',
  destinationPort: 443,
};
const { nat44, nat64, block, nsel } = RECORDS;
const plain = { ...nat44, 230: undefined, 323: undefined };

describe.each([9, 10])('version %d', (version) => {
  test.each([
    ['nat44', { ...CONNECTION, kind: 'open' }],
    ['nat64', { ...CONNECTION, kind: 'open', privateIp: '2001:db8:7::1' }],
    ['nsel', { ...CONNECTION, kind: 'close', id: '77', durationSeconds: 61.001, bytes: 844 }],
    [
      'block',
      {
        kind: 'block-open',
        privateIp: '100.64.0.7',
        publicIp: '203.0.113.9',
        publicPort: 2048,
        publicPortEnd: 3071,
      },
    ],
  ])('reads a %s record', (name, event) => {
    const [exporter, fields, { send, readings }] = [
      new FlowExporter(version),
      FLOW_TEMPLATES[name],
      listening(),
    ];
    send(exporter.packet(NOW, exporter.template(300, fields), exporter.data(300, fields, [RECORDS[name]])));
    expect(readings).toEqual([{ event, at: NOW - 250 }]);
  });
});

describe('sessions', () => {
  test('every numbering creates and deletes, and other events are ignored', () => {
    const kinds = Array.from(
      { length: 18 },
      (_, index) => read({ ...nat44, 230: index + 1 }).event?.kind[0] ?? '-',
    );
    expect(kinds.join('')).toBe('oc-ococococ-------');
    expect(
      [0, 1, 2, 3, 4, 5].map((code) => read({ ...nsel, 233: code }).event?.kind[0] ?? '-').join(''),
    ).toBe('-oc--o');
  });

  test('an update is an open that began earlier, and nothing without its start', () => {
    expect(read({ ...nsel, 233: 5 }).event).toMatchObject({
      kind: 'open',
      durationSeconds: 61.001,
      bytes: undefined,
    });
    expect(read({ ...nsel, 233: 5, 152: undefined })).toEqual({});
  });

  test("an older ASA's own field ids", () => {
    const old = {
      ...nsel,
      225: undefined,
      227: undefined,
      233: undefined,
      40001: '203.0.113.9',
      40003: 7000,
      40005: 2,
    };
    expect(read(old, { version: 9 })).toEqual(read(nsel));
  });

  test('with no remote host it is a translation', () => {
    const { event } = read({ ...nat44, 12: 0, 226: 0, 11: 0, 228: 0 });
    expect(event).toMatchObject({ of: 'translation', destinationIp: undefined, destinationPort: undefined });
  });

  test('a 64-bit id keeps its digits', () => {
    expect(read({ ...nsel, 148: 2n ** 63n + 1n }).event.id).toBe('9223372036854775809');
  });

  test('under DS-Lite the subscriber is the tunnel', () => {
    expect(read({ ...nat44, 8: '192.0.0.2', 27: '2001:db8::b4' }).event.privateIp).toBe('2001:db8::b4');
  });

  test('a ping through NAT64 is ICMP, with no remote port', () => {
    expect(read({ ...nat64, 4: 58 }).event).toMatchObject({ protocol: 1, destinationPort: undefined });
  });

  test('a connection from outside belongs to the private end, whichever field holds it', () => {
    const from = { ...nsel, 8: '192.0.2.80', 225: '192.0.2.80', 7: 443, 227: 443 };
    expect(read({ ...from, 12: '203.0.113.9', 11: 7000, 226: '100.64.0.7', 228: 51000 }).event).toMatchObject(
      CONNECTION,
    );
    expect(read({ ...from, 226: '203.0.113.9', 228: 7000, 12: '100.64.0.7', 11: 51000 }).event).toMatchObject(
      CONNECTION,
    );
  });

  test.each([
    ['an unchanged address', { ...nat44, 225: '100.64.0.7' }],
    ['an address of zeros', { ...nat44, 225: 0 }],
    ['a binding without ports', { ...nat44, 7: 0, 227: 0 }],
    ['a redirect', { ...nat44, 225: '100.64.0.7', 226: '10.0.0.53' }],
    [
      'the reply of a plain flow',
      { ...plain, 8: '192.0.2.80', 225: 0, 12: '203.0.113.9', 226: '100.64.0.7' },
    ],
  ])('ignores %s', (_, values) => expect(read(values)).toEqual({}));

  test('says what a template lacks', () => {
    expect(read({ ...nat44, 227: undefined }).advice).toMatch(/translated port/);
    expect(read({ ...nat44, 8: undefined }).problem).toMatch(/private address/);
  });
});

describe('times', () => {
  test("an event with no time has its packet's", () =>
    expect(read({ ...nat44, 323: undefined }).at).toBe(NOW));

  test('a plain flow is whole, from its first packet to its last', () => {
    const whole = { at: NOW - 20_000, event: { kind: 'close', durationSeconds: 10 } };
    expect(read({ ...plain, 152: NOW - 30_000, 153: NOW - 20_000 })).toMatchObject(whole);
    expect(read({ ...plain, 150: NOW / 1000 - 30, 151: NOW / 1000 - 20 })).toMatchObject(whole);
    expect(read({ ...plain, 22: 70_000, 21: 80_000 }, { version: 9, uptime: 100_000 })).toMatchObject(whole);
    // The uptime has wrapped between the flow and its export.
    expect(
      read({ ...plain, 22: 2 ** 32 - 25_000, 21: 2 ** 32 - 15_000 }, { version: 9, uptime: 5000 }),
    ).toMatchObject(whole);
    expect(read({ ...plain, 22: 70_000, 21: 80_000, 160: NOW - 2 ** 32 - 100_000 })).toMatchObject(whole);
  });

  test('micro- and nanosecond times are read, and the export time does not stand in', () => {
    const ntp = (at) => {
      const bytes = Buffer.alloc(8);
      bytes.writeBigUInt64BE((BigInt(at + 2_208_988_800_000) << 32n) / 1000n);
      return bytes;
    };
    const [start, end] = [ntp(NOW - 30_000), ntp(NOW - 19_500)];
    const whole = { at: NOW - 19_500, event: { kind: 'close', durationSeconds: 10.5 } };
    expect(read({ ...plain, 154: start, 155: end })).toMatchObject(whole);
    expect(read({ ...plain, 156: start, 157: end })).toMatchObject(whole);
    for (const id of [324, 325]) expect(read({ ...nat44, 323: undefined, [id]: end }).at).toBe(whole.at);
  });

  test('uptime with no start to count from is not guessed at', () => {
    expect(read({ ...plain, 22: 70_000, 21: 80_000 }).problem).toMatch(/system init time/);
  });

  test('a duration stands in for a start, and an impossible start is left out', () => {
    expect(read({ ...nat44, 230: 5, 161: 1500 }).event.durationSeconds).toBe(1.5);
    expect(read({ ...nsel, 152: NOW + 60_000 }).event.durationSeconds).toBeUndefined();
    expect(read({ ...nsel, 152: 5 }).event.durationSeconds).toBeUndefined();
  });
});

describe('port blocks', () => {
  test.each([
    [[1, 14, 16], 'block-open'],
    [[2, 15, 17], 'block-close'],
    [[13, undefined], 'block-active'],
  ])('codes %j are %s', (codes, kind) => {
    for (const code of codes) expect(read({ ...block, 230: code }).event.kind).toBe(kind);
  });

  test('by size, for one protocol or for all', () => {
    const sized = { ...block, 362: undefined, 363: 1, 364: 512 };
    expect(read({ ...sized, 4: 17 }).event).toMatchObject({
      protocol: 17,
      publicPort: 2048,
      publicPortEnd: 2559,
    });
    expect(read({ ...sized, 4: 0 }).event.protocol).toBeUndefined();
  });

  test.each([
    [{ 363: 4, 364: 512 }, /4 apart/],
    [{ 362: 100 }, /no possible end/],
    [{ 362: undefined }, /no possible end/],
    [{ 362: undefined, 364: 65000 }, /no possible end/],
    [{ 225: undefined }, /public address/],
  ])('%j is unreadable', (change, problem) => expect(read({ ...block, ...change }).problem).toMatch(problem));
});
