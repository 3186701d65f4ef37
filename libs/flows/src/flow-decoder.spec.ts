import fc from 'fast-check';
import { DAY, HOUR, MINUTE, parseAddress } from '#libs/domain';
import { FLOW_TEMPLATES, FlowExporter } from '#libs/simulator';
import { capture, describeCaptures, listening, NOW, RECORDS } from './flows.fixtures';
import { MOST_TEMPLATES } from './templates';
import { WAITING_BYTES } from './waiting-sets';

const templateOf = (exporter, name = 'nat44') =>
  exporter.packet(NOW, exporter.template(256, FLOW_TEMPLATES[name]));
const dataOf = (exporter, count = 1, sentAt = NOW, name = 'nat44') =>
  exporter.packet(sentAt, exporter.data(256, FLOW_TEMPLATES[name], Array(count).fill(RECORDS[name])));

describe('templates', () => {
  test('belong to one address, version and domain, and are replaced when sent again', () => {
    const [exporter, { send, events, waits }] = [new FlowExporter(10, 1), listening()];
    send(templateOf(exporter));
    send(dataOf(exporter), { from: '192.0.2.2' });
    send(dataOf(new FlowExporter(10, 2)));
    send(dataOf(new FlowExporter(9, 1)));
    expect([events(), waits]).toEqual([[], [256, 256, 256]]);
    send(dataOf(exporter), { port: 9 });
    send(templateOf(exporter, 'block'));
    send(dataOf(exporter, 1, NOW, 'block'));
    expect(events().map(({ kind }) => kind)).toEqual(['open', 'block-open']);
  });

  test("an enterprise's fields and those of variable length are stepped over", () => {
    const fields = [
      [8, 4, 12276],
      [82, 65535],
      ...FLOW_TEMPLATES.nat44.slice(0, 4),
      [5, 65535, 9],
      ...FLOW_TEMPLATES.nat44.slice(4),
    ];
    const records = [0, 254, 255, 300].map((length) => ({
      ...RECORDS.nat44,
      [-8]: '10.9.9.9',
      82: Buffer.alloc(length, 7),
      [-5]: Buffer.from('pool'),
    }));
    const [exporter, { send, events }] = [new FlowExporter(10), listening()];
    send(exporter.packet(NOW, exporter.template(256, fields), exporter.data(256, fields, records)));
    expect(events()).toMatchObject(Array(4).fill({ privateIp: '100.64.0.7', publicPort: 7000 }));
  });

  test.each([
    [9, '0001001401000004000400080004' + '00e100040000'],
    [10, '0003001401000002000100080004' + '00e100040000'],
  ])('the options of version %d are no translations', (version, hex) => {
    const [exporter, { send, readings, faults }] = [new FlowExporter(version), listening()];
    const data = exporter.data(
      256,
      [
        [8, 4],
        [225, 4],
      ],
      [RECORDS.nat44],
    );
    send(exporter.packet(NOW, { bytes: Buffer.from(hex, 'hex'), records: 0 }, data));
    expect([readings, faults]).toEqual([[{}], []]);
  });

  test('come back after a restart, unless they are over a week old', () => {
    const [exporter, before] = [new FlowExporter(9), listening()];
    before.send(templateOf(exporter));
    const saved = Object.fromEntries(before.decoder.templates.takeChanges());
    for (const [days, records] of [
      [6, 1],
      [8, 0],
    ]) {
      const { decoder, send, readings } = listening();
      decoder.templates.restore(saved, NOW + days * DAY);
      send(dataOf(exporter));
      expect(readings).toHaveLength(records);
      expect([...decoder.templates.takeChanges().values()]).toEqual(records ? [] : [null]);
    }
  });

  test('are bounded, and one in use is kept', () => {
    const [exporter, { send, decoder, readings }] = [new FlowExporter(9), listening()];
    send(templateOf(exporter));
    const other = new FlowExporter(9, 1);
    for (let id = 256; id < 256 + MOST_TEMPLATES + 1000; id += 1000) {
      send(
        other.packet(NOW, ...Array.from({ length: 1000 }, (_, more) => other.template(id + more, [[8, 4]]))),
      );
      send(dataOf(exporter));
    }
    expect([...decoder.templates.takeChanges().values()].filter(Boolean)).toHaveLength(MOST_TEMPLATES);
    expect(readings).toHaveLength(MOST_TEMPLATES / 1000 + 1);
  });
});

describe('data before its template', () => {
  test('is read when that comes, as fast as there is room', () => {
    const [exporter, { send, decoder, readings, waits }] = [new FlowExporter(10), listening()];
    for (let packets = 0; packets < 3; packets++) send(dataOf(exporter, 2));
    expect([waits, decoder.waiting.size]).toEqual([[256], 3]);
    decoder.receive(templateOf(exporter), '192.0.2.1', 4739, NOW);
    decoder.release(() => readings.length < 2);
    expect([readings.length, decoder.waiting.size]).toEqual([2, 2]);
    decoder.release(() => true);
    expect([readings.length, decoder.waiting.size]).toEqual([6, 0]);
  });

  test('is given up after an hour', () => {
    const [exporter, { send, decoder, givenUp, readings }] = [new FlowExporter(9), listening()];
    for (const at of [NOW, NOW + MINUTE]) send(dataOf(exporter), { at });
    decoder.settle(NOW + HOUR);
    send(templateOf(exporter));
    expect([givenUp, readings.length]).toEqual([[NOW], 1]);
  });

  test('is given up oldest first when there is no room', () => {
    const [packet, { send, decoder, givenUp }] = [dataOf(new FlowExporter(9), 1500), listening()];
    for (let at = 0; at < 1200; at++) send(packet, { at });
    expect(decoder.waiting.size * packet.length).toBeLessThan(WAITING_BYTES);
    expect(decoder.waiting.size).toBeLessThan(1200);
    expect(givenUp).toEqual(Array.from({ length: 1200 - decoder.waiting.size }, (_, at) => at));
  });

  test('includes data that does not fit the template known under its id', () => {
    const [exporter, { send, events, givenUp }] = [new FlowExporter(10), listening()];
    send(templateOf(exporter));
    send(dataOf(exporter, 1, NOW, 'nat64'));
    send(dataOf(exporter, 1, NOW, 'block'));
    expect(events()).toEqual([]);
    send(templateOf(exporter, 'nat64'));
    expect([events(), givenUp]).toMatchObject([[{ privateIp: '2001:db8:7::1' }], [NOW]]);
  });
});

describe('sequence numbers', () => {
  /** The numbers found missing, when packets of 10 records arrive with these [sequence, second of export]. */
  function missing(version, packets, first = packets[0][0]) {
    const [exporter, heard] = [new FlowExporter(version), listening()];
    exporter.sequence = version === 9 ? (first - 1) >>> 0 : first;
    heard.send(templateOf(exporter));
    for (const [sequence, second = 0] of packets) {
      exporter.sequence = sequence;
      heard.send(dataOf(exporter, 10, NOW + second * 1000));
    }
    heard.decoder.settle(Infinity);
    return heard.missing.map(({ count }) => count);
  }

  test.each([
    ['v9 counts packets', 9, [[5], [6], [9], [10]], [2]],
    ['IPFIX counts records', 10, [[0], [10], [40], [50]], [20]],
    ['a late packet fills its hole', 10, [[0], [40], [20], [50]], [10, 10]],
    ['reordering is no loss', 9, [[1], [3], [2], [4]], []],
    ['nor are repeats', 10, [[0], [10], [20], [0], [10], [30], [30], [40]], []],
    ['nor a wrap', 10, [[2 ** 32 - 15], [2 ** 32 - 5], [5]], []],
    ['a gap over the wrap is', 9, [[2 ** 32 - 2], [1]], [2]],
    ['a restart is none, and counting goes on', 9, [[900], [0, 60], [1, 60], [3, 60]], [1]],
    ['also with the clock reset', 9, [[900], [0, -9999], [2, -9999]], [1]],
    ['also from a high number', 10, [[3e9], [0, 60], [10, 60]], []],
    ['an IPFIX exporter may count packets', 10, [[0], [1], [2], [5], [3], [6]], [1]],
  ])('%s', (_, version, packets, lost) => expect(missing(version, packets)).toEqual(lost));

  test('each source port has its own, and records that cannot be counted are no gap', () => {
    const [a, b, { send, decoder, missing }] = [new FlowExporter(10), new FlowExporter(10), listening()];
    send(dataOf(a, 5));
    send(templateOf(a));
    b.sequence = 5000;
    for (let turn = 0; turn < 3; turn++)
      [a, b].forEach((exporter, port) => send(dataOf(exporter, 3), { port }));
    decoder.settle(Infinity);
    expect(missing).toEqual([]);
  });

  test('what was sent while the agent was away is missing, over that whole time', () => {
    const [exporter, before, after] = [new FlowExporter(9), listening(), listening()];
    before.send(templateOf(exporter));
    exporter.sequence += 70;
    after.decoder.sequences.restore(Object.fromEntries(before.decoder.sequences.takeChanges()), NOW + HOUR);
    after.send(templateOf(exporter), { at: NOW + HOUR });
    after.decoder.settle(NOW + HOUR + 1000);
    expect(after.missing).toEqual([]);
    after.decoder.settle(NOW + HOUR + 3000);
    expect(after.missing).toEqual([{ from: NOW, to: NOW + HOUR, count: 70 }]);
  });
});

describe('bad packets', () => {
  const v9 = new FlowExporter(9);
  const holding = (hex) => v9.packet(NOW, { bytes: Buffer.from(hex, 'hex'), records: 0 });

  test.each([
    [Buffer.of(), /neither NetFlow v9 nor IPFIX/],
    [Buffer.of(0, 5, 0, 1), /v5 has no NAT fields/],
    [Buffer.of(0, 9, 0, 1), /inside its header/],
    [holding('01000002ffff'), /claims 2 bytes/],
    [holding('00070004'), /reserved id 7/],
    [holding('0000000c0100000200080004'), /template 256 is cut short/],
    [holding('0000000c0100000100080000'), /no length/],
    [holding('0000000c0005000100080004'), /id below 256/],
    [holding('0000000c0100ffff00080004'), /limit is 512/],
    [dataOf(new FlowExporter(10)).subarray(0, 30), /claims 60 bytes and the datagram has 30/],
  ])('%# is refused, with its cause', (packet, cause) => {
    const { send, faults } = listening();
    send(packet);
    expect(faults).toEqual([expect.stringMatching(cause)]);
  });

  test('the whole sets of a packet that is cut short are kept', () => {
    const [fields, { send, events, faults }] = [FLOW_TEMPLATES.nat44, listening()];
    const data = v9.data(256, fields, [RECORDS.nat44]);
    send(v9.packet(NOW, v9.template(256, fields), data, data).subarray(0, -5));
    expect([events().length, faults.length]).toEqual([1, 1]);
  });

  function isValid({ at, ...event }) {
    const whole = (value, most) => Number.isSafeInteger(value) && value >= 0 && value <= most;
    const given = (...names) => names.map((name) => event[name]).filter((value) => value !== undefined);
    return (
      Number.isSafeInteger(at) &&
      [event.privateIp, event.publicIp, ...given('destinationIp')].every((ip) => parseAddress(ip) === ip) &&
      given('privatePort', 'publicPortEnd', 'destinationPort').every((port) => whole(port, 65535)) &&
      whole(event.publicPort - 1, 65534) &&
      given('protocol').every((protocol) => whole(protocol, 255)) &&
      given('bytes').every((bytes) => whole(bytes, Infinity)) &&
      given('id').every((id) => /^\d{1,20}$/.test(id)) &&
      given('durationSeconds').every((seconds) => seconds >= 0 && seconds < 4e8) &&
      (event.of ? given('privatePort', 'protocol').length === 2 : event.publicPortEnd >= event.publicPort)
    );
  }

  test('no mutation throws, hangs or yields an invalid event', () => {
    const packets = [9, 10].flatMap((version) =>
      Object.entries(FLOW_TEMPLATES).map(([name, own]) => {
        const [exporter, fields] = [
          new FlowExporter(version),
          version === 10 ? [...own, [5, 65535, 9]] : own,
        ];
        return exporter.packet(
          NOW,
          exporter.template(256, fields),
          exporter.data(256, fields, Array(3).fill(RECORDS[name])),
        );
      }),
    );
    const byte = fc.oneof(fc.constantFrom(0, 1, 2, 4, 8, 16, 0x80, 0xff), fc.nat(255));
    const mutant = fc
      .tuple(
        fc.nat(packets.length - 1),
        fc.array(fc.tuple(fc.nat(400), byte), { maxLength: 6 }),
        fc.option(fc.nat(300), { freq: 2 }),
      )
      .map(([index, edits, cut]) => {
        const packet = Buffer.from(packets[index]);
        for (const [at, value] of edits) packet[at % packet.length] = value;
        return packet.subarray(0, cut ?? undefined);
      });
    let seen = 0;
    fc.assert(
      fc.property(fc.array(mutant, { minLength: 20, maxLength: 40 }), (mutants) => {
        const { send, events, decoder, missing } = listening();
        for (const packet of mutants) send(packet);
        decoder.settle(Infinity);
        seen += events().length;
        expect(events().filter((event) => !isValid(event))).toEqual([]);
        expect([decoder.waiting.size, missing.filter(({ count }) => !(count > 0))]).toEqual([0, []]);
      }),
      { seed: 8158, numRuns: Number(process.env.PROPERTY_RUNS ?? 300) },
    );
    expect(seen).toBeGreaterThan(1000);
  });
});

describeCaptures('captures of real devices', () => {
  test.each([
    ['asa1', 14, 0],
    ['asa2', 19, 0],
    ['mikrotik', 46, 0],
    ['fortigate', 17, 5],
    ['paloalto', 1, 0],
  ])('%s has %d records and %d translations, in either order', (device, records, translations) => {
    for (const packets of [capture(device), capture(device).reverse()]) {
      const { send, readings, events, faults, decoder } = listening();
      for (const packet of packets) send(packet);
      expect([readings.length, events().length, faults, decoder.waiting.size]).toEqual([
        records,
        translations,
        [],
        0,
      ]);
      expect(readings.filter(({ problem }) => problem)).toEqual([]);
    }
  });

  test("a FortiGate's flow is a whole connection", () => {
    const { send, events } = listening();
    for (const packet of capture('fortigate')) send(packet);
    expect(events()[0]).toMatchObject({
      ...{ kind: 'close', protocol: 6, privateIp: '192.168.100.151', privatePort: 45380 },
      ...{ publicIp: '10.0.0.250', publicPort: 45380, destinationIp: '182.50.136.239', destinationPort: 80 },
    });
  });

  test("a MikroTik's three translations lack their port, and its two data packets have no gap", () => {
    const { send, readings, decoder, missing } = listening();
    capture('mikrotik').forEach((packet, index) => send(packet, { port: index === 0 ? 1 : 2 }));
    decoder.settle(Infinity);
    expect([readings.filter(({ advice }) => advice).length, missing]).toEqual([3, []]);
  });
});
