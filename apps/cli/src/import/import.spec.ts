import { gzipSync } from 'node:zlib';
import fc from 'fast-check';
import { InvalidInput, iso, reconcileConnections, recordLine } from '#libs/domain';
import { readNamedRecord } from '#libs/radius';
import { DetailRecords } from './accounting/detail-records';
import { attributesOf, COLUMNS, lastRecordOf } from './accounting/radacct-row';
import { FileFault, Unreadable } from './faults';
import { openContent, PAUSE } from './files/content';
import { linesOf, LONGEST_LINE } from './files/lines';
import { kindOf } from './read-file';
import { FileReport } from './report';
import { LogClock } from './syslog/log-clock';
import { WaitingHalves } from './waiting-halves';

const SEEDED = { seed: 5, numRuns: 300 };

async function* chunked(bytes, size = 7) {
  for (let at = 0; at < bytes.length; at += size) yield bytes.subarray(at, at + size);
}

async function lines(bytes, size, into = []) {
  const content = await openContent(chunked(bytes, size));
  for await (const some of linesOf(content.withPauses())) if (some !== PAUSE) into.push(...some);
  return into;
}

describe('the lines of a file', () => {
  it('are the same whatever the endings, encoding, packing and chunks', () =>
    fc.assert(
      fc.asyncProperty(
        fc.array(fc.stringMatching(/^line [ -~]{0,20}[!-~]$/), { minLength: 1 }),
        fc.constantFrom('\n', '\r\n', '\r'),
        fc.constantFrom(['', 'utf8'], ['\ufeff', 'utf8'], ['\ufeff', 'utf16le'], ['', 'utf16le']),
        fc.boolean(),
        fc.boolean(),
        fc.integer({ min: 1, max: 50 }),
        async (texts, ending, [mark, encoding], ended, packed, size) => {
          const bytes = Buffer.from(mark + texts.join(ending) + (ended ? ending : ''), encoding);
          expect(await lines(packed ? gzipSync(bytes) : bytes, size)).toEqual(
            texts.map((text, at) => ({ number: at + 1, text })),
          );
        },
      ),
      { ...SEEDED, numRuns: 100 },
    ));

  it('go on after an endless one, and after zeros', async () => {
    const read = await lines(Buffer.from(`${'\0'.repeat(900)}a\n${'x'.repeat(3 * LONGEST_LINE)}\nb`), 4096);
    expect(read.map(({ text, fault }) => fault ?? text)).toEqual(['a', 'it is longer than 65536 bytes', 'b']);
  });

  it('never end in half a line when the gzip data breaks off', async () => {
    const packed = gzipSync(Array.from({ length: 50_000 }, (_, at) => `port ${at} end\n`).join(''));
    const read = [];
    await expect(lines(packed.subarray(0, -5000), 4096, read)).rejects.toThrow('unexpected end');
    expect(read.length).toBeGreaterThan(10_000);
    expect(read.filter(({ text }) => !text.endsWith(' end'))).toEqual([]);
  });

  it('are not read from another kind of archive', () =>
    expect(lines(Buffer.from('fd377a585a0000', 'hex'))).rejects.toThrow('xzcat FILE | hummingbird import -'));

  it.each([
    ['Mar  4 10:15:02 cgn1 %ASA-6-302013: Built', 'syslog'],
    ['Mar  4 10:15:02 aaa radiusd: Acct-Status-Type = Start, End = 1', 'syslog'],
    ['Tue Mar  4 10:15:02 2025\r\n\tAcct-Status-Type = Start\r\n', 'detail'],
    ['Export\n"Acct Session Id";"AcctStartTime"\n', 'radacct'],
  ])('tell their kind: %j', (head, kind) => expect(kindOf(Buffer.from(head))).toBe(kind));
});

describe('the clock of a log', () => {
  const times = (clock, zone, headers, byArrival = false) =>
    headers.map((header) => {
      const { at, source } = clock.timeOf({ header, events: [] }, () => zone, byArrival);
      return `${iso(at).slice(0, 19)}${source === 'device' ? '' : ` ${source}`}`;
    });

  it('runs on from the given year, through New Year and a late line', () =>
    expect(
      times(new LogClock(2023), 'UTC', [
        'Dec 31 23:59:59',
        'Jan  1 00:00:01',
        'Dec 31 23:59:58',
        'Feb 29 01:00:00',
      ]),
    ).toEqual(['2023-12-31T23:59:59', '2024-01-01T00:00:01', '2023-12-31T23:59:58', '2024-02-29T01:00:00']));

  it('counts the year from the first line, whatever that is about', () => {
    const clock = new LogClock(2023);
    clock.begin('Dec 31 23:00:00 logs sshd: hello');
    expect(times(clock, 'UTC', ['Jan  1 00:00:01'])).toEqual(['2024-01-01T00:00:01']);
  });

  it("takes the year from the syslog server's stamp", () =>
    expect(times(new LogClock(undefined), 'UTC', ['2024-01-01T00:00:02Z cgn1 Dec 31 23:59:59:'])).toEqual([
      '2023-12-31T23:59:59',
    ]));

  it.each([
    [undefined, 'UTC', ['Mar  4 10:00:00'], 'Give --year'],
    [2024, undefined, ['Mar  4 10:00:00'], 'Give --time-zone'],
    [2024, 'UTC', ['Jun  4 10:00:00', 'Jan  1 00:00:00'], 'does not follow'],
    [2999, 'UTC', ['Mar  4 10:00:00'], 'in the future'],
    [2024, 'UTC', ['Mar  1 1993 00:00:09'], 'before 2010'],
    [2024, 'Europe/Berlin', ['Mar 31 02:30:00'], 'does not exist'],
    [2024, 'UTC', ['cgn1'], 'no time'],
  ])('guesses nothing: %s %s %j', (year, zone, headers, message) =>
    expect(() => times(new LogClock(year), zone, headers)).toThrow(message),
  );

  it.each([
    ['messages-20250102.gz', null],
    ['messages.1', Date.UTC(2025, 0, 3)],
  ])('does not give one year to files of two: %s', (path, modifiedAt) => {
    const first = (year) =>
      times(new LogClock(year, { path, modifiedAt, size: 1 }), 'UTC', ['Jan  1 10:00:00']);
    expect(() => first(2024)).toThrow('points to 2025');
    expect(first(2025)).toEqual(['2025-01-01T10:00:00']);
  });

  it('follows a busy log through the repeated hour, and doubts a sparse one', () => {
    const minutes = Array.from({ length: 125 }, (_, at) => Date.UTC(2024, 9, 26, 23, 58 + at));
    const headers = minutes.map((at) => new Date(at).toLocaleString('sv', { timeZone: 'Europe/Berlin' }));
    expect(times(new LogClock(2024), 'Europe/Berlin', headers)).toEqual(
      minutes.map((at) => iso(at).slice(0, 19)),
    );
    expect(times(new LogClock(2024), 'Europe/Berlin', ['Oct 27 02:30:00'])).toEqual([
      '2024-10-27T00:30:00 doubtful',
    ]);
  });

  it("goes by the server's stamp for a device whose clock is not believed", () =>
    expect(
      times(
        new LogClock(2024),
        'UTC',
        ['2024-03-04T10:00:00Z cgn1 Mar  1 1993 00:00:09', 'Mar  4 10:00:01'],
        true,
      ),
    ).toEqual(['2024-03-04T10:00:00 arrival', '2024-03-04T10:00:01 doubtful']));
});

describe('the records of a detail file', () => {
  const recordsOf = (texts) => {
    const records = new DetailRecords();
    return [...texts.map((text, at) => records.add({ number: at + 1, text })), records.end()].filter(Boolean);
  };
  const record = (n) => [
    'Tue Mar  4 10:15:02 2025',
    `\tUser-Name = "user${n}"`,
    `\tFramed-IP-Address = 100.64.0.${n}`,
    '\tTimestamp = 1741083302',
    '',
  ];

  it('refuses one that breaks off', () =>
    expect(recordsOf([...record(1), ...record(2).slice(0, 3)])).toMatchObject([
      { line: 1, pairs: { length: 3 } },
      { line: 6, fault: 'it breaks off before its Timestamp' },
    ]));

  it("never gives a user another's address, whichever two lines are lost or damaged", () =>
    fc.assert(
      fc.property(fc.array(fc.tuple(fc.nat(14), fc.option(fc.string())), { maxLength: 2 }), (changes) => {
        const texts = [1, 2, 3].flatMap(record);
        for (const [at, text] of changes) texts[at] = text;
        for (const { pairs, fault } of recordsOf(texts.filter((text) => text !== null))) {
          expect(readNamedRecord(pairs).packet.length).toBeGreaterThanOrEqual(20);
          const owners = pairs
            .filter(([name]) => /^(?:User|Framed)-/.test(name))
            .map(([, value]) => String(value).at(-1));
          if (fault === undefined) expect(new Set(owners).size).toBeLessThan(2);
        }
      }),
      { ...SEEDED, numRuns: 2000 },
    ));
});

describe('a row of radacct', () => {
  const row = (cells) => ({
    ...Object.fromEntries(COLUMNS.map((name) => [name, ''])),
    acctstarttime: '2024-03-04 10:00:00',
    acctstoptime: '2024-03-04 11:00:00',
    acctsessiontime: '3600',
    ...cells,
  });
  const last = (cells, zone = 'UTC', dateOrder = undefined) => {
    const { at, pairs } = lastRecordOf(row(cells), { zone: () => zone ?? undefined, dateOrder });
    const values = Object.fromEntries(pairs);
    return `${values['Acct-Status-Type']} ${iso(at).slice(5, 19)} ${values['Acct-Session-Time'] ?? '-'}`;
  };

  it.each([
    [{}, 'Stop 03-04T11:00:00 3600'],
    [{ acctstarttime: '2024-03-04 15:00:00.2+05', acctstoptime: '1709550000' }, 'Stop 03-04T11:00:00 3600'],
    [{ acctsessiontime: '3,600' }, 'Stop 03-04T11:00:00 3600'],
    [{ acctstoptime: 'NULL', acctupdatetime: '2024-03-04 11:00:00' }, 'Interim-Update 03-04T11:00:00 3600'],
    [{ acctstoptime: '\\N', acctsessiontime: '0' }, 'Start 03-04T10:00:00 -'],
    [{ acctstoptime: '2024-03-09 03:00:00' }, 'Interim-Update 03-04T11:00:00 3600'],
  ])('gives its last record: %j', (cells, expected) => expect(last(cells)).toBe(expected));

  it('settles the repeated hour by the length', () => {
    const times = { acctstarttime: '2024-10-27 01:30:00', acctstoptime: '2024-10-27 02:30:00' };
    expect(last({ ...times, acctsessiontime: '7200' }, 'Europe/Berlin')).toBe('Stop 10-27T01:30:00 7200');
    expect(() => last({ ...times, acctsessiontime: '' }, 'Europe/Berlin')).toThrow('occurred twice');
  });

  it('asks for what is not clear', () => {
    const dated = { acctstarttime: '04/03/2024 10:00:00', acctstoptime: '04/03/2024 11:00:00' };
    expect(() => last({}, null)).toThrow('Give --time-zone');
    expect(() => last(dated)).toThrow('Give --date-order');
    expect(last(dated, 'UTC', 'dmy')).toBe('Stop 03-04T11:00:00 3600');
    expect(() => last({ acctstarttime: '2024-03-04 10:00' })).toThrow('has no seconds');
  });

  it.each([
    ['ali=2Bhome@isp', 'ali+home@isp'],
    ['cn=41', 'cn=41'],
    ['a=2B+b', 'a=2B+b'],
  ])("takes off only FreeRADIUS's own escapes: %s", (username, expected) =>
    expect(String(Object.fromEntries(attributesOf(row({ username })))['User-Name'])).toBe(expected),
  );

  it('gives a record or a reason, whatever is in a cell', () =>
    fc.assert(
      fc.property(
        fc.dictionary(
          fc.constantFrom(...COLUMNS),
          fc.oneof(fc.string(), fc.stringMatching(/^[\d :.+-]{1,22}$/)),
          { maxKeys: 3 },
        ),
        (cells) => {
          let outcome;
          try {
            const { at, pairs } = lastRecordOf(row(cells), { zone: () => 'Europe/Berlin' });
            readNamedRecord([...attributesOf(row(cells)), ...pairs]);
            outcome = Number.isFinite(at);
          } catch (error) {
            outcome = [Unreadable, FileFault, InvalidInput].some((kind) => error instanceof kind) || error;
          }
          expect(outcome).toBe(true);
        },
      ),
      SEEDED,
    ));
});

it('holds no more halves than it is told to, and loses none by letting them go', () =>
  fc.assert(
    fc.property(fc.array(fc.tuple(fc.nat(20), fc.boolean())), fc.nat(5), (halves, keep) => {
      const records = halves.map(([n, opens]) => ({
        ...{ deviceId: 1, kind: 'connection', protocol: 6, id: String(n), flags: 0, bytes: opens ? null : 9 },
        ...{ privateIp: '100.64.0.1', privatePort: n, publicIp: '203.0.113.1', publicPort: n },
        ...{ destinationIp: '192.0.2.1', destinationPort: 443, started: 1000, ended: opens ? null : 9000 },
      }));
      const waiting = new WaitingHalves();
      const early = records.flatMap((record) => [...waiting.add(record), ...waiting.release(keep, Infinity)]);
      const late = waiting.release(0, Infinity);
      const settled = (all) => new Set(reconcileConnections(all).map(recordLine));
      expect(late.length).toBeLessThanOrEqual(keep);
      expect(settled([...early, ...late])).toEqual(settled(records));
    }),
    SEEDED,
  ));

it('reports unreadable lines in runs, in bounded space', () => {
  const report = new FileReport('a\x1b.log', () => undefined);
  for (report.line = 1; report.line < 3000; report.line++) if (report.line % 3 > 0) report.unreadable('why');
  expect(report.inWords(false)).toBe(
    'a\\x1b.log: 0 stored, 0 ignored, 2,000 unreadable\n  Unreadable, lines 1-2, 4-5, 7-8, 10-11, 13-14, 16-17, 19-20, 22-23, 25-26, 28-29 and 1,980 more: why',
  );
});
