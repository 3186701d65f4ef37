import { randomBytes } from 'node:crypto';
import { PassThrough, Writable } from 'node:stream';
import { buffer } from 'node:stream/consumers';
import { parse } from 'csv-parse/sync';
import { Workbook } from 'exceljs';
import fc from 'fast-check';
import { asCsvText, CsvFile } from './csv-file';
import { readDateFormat } from './date-format';
import { XlsxFile } from './xlsx-file';
import { ZoneClock } from './zone-clock';

const NAME = { name: 'username', title: 'Username', isTime: false };
const TIME = { name: 'started', title: 'Started', isTime: true };
const layout = (columns, timeZone = 'UTC') => ({ title: 'Sessions', columns, timeZone });
/** 02:30 in Berlin, before and after the clocks went back. */
const TWICE = [[new Date('2025-10-26T00:30:00Z')], [new Date('2025-10-26T01:30:00.250Z')]];

async function written(open, rows) {
  const output = new PassThrough();
  const bytes = buffer(output);
  const file = open(output);
  await file.add(rows);
  await file.finish([['Kind', 'sessions']]);
  return bytes;
}

const csv = async (shape, rows) =>
  parse(await written((output) => new CsvFile(output, shape), rows), { bom: true, skip_empty_lines: true });

const xlsx = async (shape, rows, sheetRows = undefined) =>
  (await new Workbook().xlsx.load(await written((output) => new XlsxFile(output, shape, sheetRows), rows)))
    .worksheets;

const firstColumn = (sheet) => sheet.getColumn(1).values.slice(1);

describe('CSV', () => {
  it.each([
    ...['=1+1', '+923001234567', '-2', '@SUM(A1)', '\t=1', ' =1', "'quoted"],
    ...['0300123456', '923001234567', '81e00002', '1.50', '1,000', '3-4', '12:30', 'MAR1', '1-sep', 'true'],
  ])('marks %j as text', (text) => expect(asCsvText(text)).toBe(`'${text}`));

  it.each(['amber@isp.example', '100.64.0.1', '2001:db8::1', '02:00:00:00:00:29', '81a0002f', '4711', 'may'])(
    'leaves %j alone',
    (text) => expect(asCsvText(text)).toBe(text),
  );

  it('gives every text back once a leading apostrophe is removed', () =>
    fc.assert(
      fc.asyncProperty(
        fc.array(fc.string({ unit: fc.constantFrom(...`'"=0,;1e \r\n\té😀`), minLength: 1 })),
        async (texts) => {
          const [, ...rows] = await csv(
            layout([NAME]),
            texts.map((text) => [text]),
          );
          expect(rows.map(([text]) => text.replace(/^'/, ''))).toEqual(texts);
        },
      ),
      { seed: 1 },
    ));

  it('writes the offset with each time', async () => {
    expect(await csv(layout([TIME], 'Europe/Berlin'), TWICE)).toEqual([
      ['started'],
      ['2025-10-26T02:30:00.000+02:00'],
      ['2025-10-26T02:30:00.250+01:00'],
    ]);
  });

  it('keeps a row whose only value is unknown', async () => {
    expect(await csv(layout([NAME]), [[null], ['a']])).toEqual([['username'], [''], ['a']]);
  });
});

describe('Excel', () => {
  it('starts a new sheet, with the header again, when one is full', async () => {
    const rows = (count) => Array.from({ length: count }, (_, row) => [row]);
    const sheets = await xlsx(layout([NAME]), rows(5), 3);
    expect(sheets.map((sheet) => [sheet.name, ...firstColumn(sheet)])).toEqual([
      ['Sessions', 'Username', 0, 1],
      ['Sessions 2', 'Username', 2, 3],
      ['Sessions 3', 'Username', 4],
      ['Query', 'Kind'],
    ]);
    expect(await xlsx(layout([NAME]), rows(4), 3)).toHaveLength(3);
  });

  it('keeps text as it is', async () => {
    const texts = ['0300123456', '=1+1', ' padded ', '<b>&amp;', '_x0041_', 'a\u0001b', 'a\uffffb', 'عامر😀'];
    const [sheet] = await xlsx(
      layout([NAME]),
      texts.map((text) => [text]),
    );
    expect(texts.map((_, row) => sheet.getCell(row + 2, 1).text)).toEqual(texts);
    expect(sheet.getCell('A3')).toMatchObject({ value: '=1+1', numFmt: '@' });
  });

  it("writes times on the zone's clock, and tells a repeated hour apart", async () => {
    const [sheet] = await xlsx(layout([TIME], 'Europe/Berlin'), TWICE);
    expect(firstColumn(sheet)).toEqual([
      'Started (Europe/Berlin)',
      new Date('2025-10-26T02:30:00Z'),
      new Date('2025-10-26T02:30:00.250Z'),
    ]);
    expect(sheet.getCell('A2').numFmt).toContain('+02:00');
    expect(sheet.getCell('A3').numFmt).toContain('+01:00');
  });

  it('refuses a text that Excel would cut short', async () => {
    await expect(xlsx(layout([NAME]), [['x'.repeat(32_768)]])).rejects.toThrow('Export as CSV');
  });
});

describe.each([CsvFile, XlsxFile])('%p', (File) => {
  const page = () => Array.from({ length: 200 }, () => [randomBytes(500).toString('hex')]);

  it.each([0, 100])('fails when the disk does, with %i pages', async (pages) => {
    const full = new Writable({ write: (_chunk, _encoding, done) => done(new Error('no space')) });
    const file = new File(full, layout([NAME]));
    const write = async () => {
      for (let done = 0; done < pages; done++) await file.add(page());
      await file.finish([]);
    };
    await expect(write()).rejects.toThrow('no space');
  });

  it('never runs far ahead of a slow disk', async () => {
    let stored = 0;
    const slow = new Writable({
      write(chunk, _encoding, done) {
        stored += chunk.length;
        setTimeout(done, 1);
      },
    });
    const file = new File(slow, layout([NAME]));
    for (let pages = 0; pages < 60; pages++) await file.add(page());
    const early = stored;
    await file.finish([]);
    expect(early).toBeGreaterThan(stored / 3);
  });
});

it('follows a zone whose clocks change on the half hour of UTC', () => {
  const clock = new ZoneClock('Australia/Adelaide');
  expect(clock.iso(Date.parse('2025-10-04T16:29:59Z'))).toBe('2025-10-05T01:59:59.000+09:30');
  expect(clock.iso(Date.parse('2025-10-04T16:30:00Z'))).toBe('2025-10-05T03:00:00.000+10:30');
});

describe('a column with a date format', () => {
  const formats = ['dd/MM/yyyy', 'HH:mm:ss', 'dd-MMM-yy HH.mm ZZ', 'yyyyMMddTHHmmss.SSS'];
  const shape = layout(
    formats.map((format) => ({ ...NAME, dateFormat: readDateFormat('format', format) })),
    'Asia/Kolkata',
  );
  const row = formats.map(() => new Date('2026-03-04T20:05:09.250Z'));
  const expected = ['05/03/2026', '01:35:09', '05-Mar-26 01.35 +05:30', '20260305T013509.250'];

  test("holds exactly that text, on the zone's clock, in both kinds of file", async () => {
    expect((await csv(shape, [row]))[1]).toEqual(expected);
    const [sheet] = await xlsx(shape, [row]);
    expect(sheet.getRow(2).values.slice(1)).toEqual(expected);
  });

  test.each(['dd/mm/yyyy', 'hh:mm:ss', 'HH:MM:ss', 'DD/MM/YYYY', 'd/M/yyyy', '-dd', '=yyyy', ''])(
    'refuses %j',
    (format) => {
      expect(() => readDateFormat('format', format)).toThrow(/dd\/MM\/yyyy HH:mm:ss/);
    },
  );
});
