import fc from 'fast-check';
import { endFlags, fingerprint, joinKey, startFlags, timeSourceOf } from './connection-record';
import { built, ICMP, PUBLIC, row, teardown, TRANSLATION } from './connection.fixtures';
import { parseRecordLine, publicSideText, recordLine } from './record-line';

describe('the join key', () => {
  test('is shared by an open and a close that has no public side', () => {
    expect(joinKey(teardown(0, 60))).toBe(joinKey(built(0)));
  });

  test('keeps devices, kinds, protocols and ids apart', () => {
    const variants = [
      {},
      { deviceId: 2 },
      { kind: 'translation' },
      { protocol: 17 },
      { id: '5' },
      ICMP,
      TRANSLATION,
    ];
    expect(new Set(variants.map((fields) => joinKey(built(0, fields)))).size).toBe(variants.length);
  });
});

describe('the stored forms', () => {
  test('of the line, the key and the fingerprint do not change', () => {
    const record = row(0, 60, { bytes: 9 });
    expect(recordLine(record)).toBe(
      '1\tc\t6\t500\t100.64.0.7\t40000\t203.0.113.7\t2000\t192.0.2.80\t443\t1773482400000\t1773482460000\t9\t0',
    );
    expect(joinKey(record)).toBe('1c6|500|40443');
    expect(fingerprint(record)).toBe(636020577);
  });

  test('of any record are those of its fields joined as text', () => {
    const number = fc.oneof(fc.nat(70_000), fc.maxSafeNat(), fc.constantFrom(0, 9, 10, 65_535, 65_536));
    const fields = fc.record({
      deviceId: number,
      id: fc.option(fc.string({ unit: 'binary' })),
      privatePort: number,
      destinationPort: fc.option(number),
      started: fc.option(
        fc.oneof(
          fc.maxSafeInteger(),
          fc.nat(600).map((second) => second * 1000),
        ),
      ),
    });
    fc.assert(
      fc.property(fields, ({ deviceId, id, privatePort, destinationPort, started }) => {
        const record = { ...built(0), deviceId, id, privatePort, destinationPort, started };
        const identity = [
          deviceId,
          'c',
          6,
          id,
          '100.64.0.7',
          privatePort,
          '192.0.2.80',
          destinationPort,
          started,
        ];
        const fnv = (hash, unit) => Math.imul(hash ^ unit.charCodeAt(0), 0x01000193);
        expect(fingerprint(record)).toBe(identity.join('|').split('').reduce(fnv, 0x811c9dc5));
        expect(recordLine(record).split('\t').at(-4)).toBe(String(started ?? ''));
      }),
      { seed: 1, numRuns: 1000 },
    );
  });

  test.each([
    built(0),
    teardown(0, 60, { bytes: 5_200_000_000 }),
    row(null, 2, ICMP),
    row(0, 0, { id: '0', privatePort: 0, publicPort: 0, destinationPort: 0, bytes: 0, flags: 31 }),
    row(0, 1, { ...TRANSLATION, privateIp: '2001:db8::7' }),
  ])('read back as they were written (%#)', (record) => {
    expect(parseRecordLine(recordLine(record))).toEqual(record);
  });

  test('may gain fields, but not lose any or both times', () => {
    const line = recordLine(built(0));
    expect(parseRecordLine(`${line}\tlater`)).toEqual(built(0));
    expect(() => parseRecordLine(line.slice(0, 30))).toThrow(RangeError);
    expect(() => parseRecordLine(recordLine(row(null, null)))).toThrow(RangeError);
  });

  test('can be searched for a whole public address and port', () => {
    const line = recordLine(built(0));
    expect(line).toContain(publicSideText(PUBLIC, 2000));
    expect(line).toContain(publicSideText(PUBLIC, null));
    expect(line).not.toContain(publicSideText(PUBLIC, 200));
  });
});

test.each([
  ['device', 'device', 'device'],
  ['device', 'arrival', 'arrival'],
  ['arrival', 'device', 'arrival'],
  ['arrival', 'doubtful', 'doubtful'],
  ['doubtful', 'device', 'doubtful'],
])('a start by %s and an end by %s count as %s', (start, end, source) => {
  expect(timeSourceOf(row(0, 1, { flags: startFlags(start) | endFlags(end) }))).toBe(source);
});
