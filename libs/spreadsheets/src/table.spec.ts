import { stringify } from 'csv-stringify/sync';
import ExcelJS from 'exceljs';
import fc from 'fast-check';
import iconv from 'iconv-lite';
import { InvalidInput } from '#libs/domain';
import { openTable, previewRows } from './table';

const SHAPE = {
  columns: { name: ['name', 'service'], address: ['address', 'ip address'], when: ['time'] },
  required: ['name', 'address'],
  mostRows: 100,
};

async function read(bytes, hints = {}, shape = SHAPE) {
  const table = await openTable(Buffer.from(bytes), shape, hints);
  const rows = [];
  for await (const row of table.rows()) rows.push(row);
  return { ...table, rows, values: rows.map(({ values }) => Object.values(values)) };
}

async function workbook(sheets, adjust = () => {}) {
  const book = new ExcelJS.Workbook();
  for (const [name, rows] of Object.entries(sheets)) book.addWorksheet(name).addRows(rows);
  adjust(book.worksheets[0], book);
  return Buffer.from(await book.xlsx.writeBuffer());
}

const CLEAN = 'name,address,time\nCafé,192.0.2.1,noon\nB,192.0.2.2,\n';
const VALUES = [
  ['Café', '192.0.2.1', 'noon'],
  ['B', '192.0.2.2', ''],
];

describe('a text file', () => {
  it.each([
    ['semicolons', CLEAN.replaceAll(',', ';')],
    ['tabs', CLEAN.replaceAll(',', '\t')],
    ['bars', CLEAN.replaceAll(',', ' | ')],
    ['a separator line', `sep=;\r\n${CLEAN.replaceAll(',', ';')}`],
    ['old Mac line ends', CLEAN.replaceAll('\n', '\r')],
    ['titles and blank rows', `Names, March\nName\n\n${CLEAN.replaceAll('\n', '\n,,\n\n')}`],
    ['other headers', CLEAN.replace('name,address,time', ' SERVICE ,IP_Address,Time (UTC)')],
    ['a repeated header', CLEAN.replace('B,', 'name,address,time\nB,')],
    ['cells kept as text', CLEAN.replace('B,', '="B",')],
    ['unseen characters', CLEAN.replace('192.0.2.1', '\u202a192.0.2.1\u202c\u00a0')],
    ...['utf-8', 'utf-16le', 'utf-16be', 'utf-32le'].map((name) => [
      `${name} with a mark`,
      iconv.encode(CLEAN, name, { addBOM: true }),
    ]),
    ...['utf-16le', 'utf-16be', 'windows-1252'].map((name) => [name, iconv.encode(CLEAN, name)]),
  ])('reads the same with %s', async (_, bytes) => {
    expect((await read(bytes)).values).toEqual(VALUES);
  });

  it('says when it guessed the encoding, and takes a stated one', async () => {
    const bytes = iconv.encode('name,address\nПочта,a\n', 'windows-1251');
    expect((await read(bytes)).notes).toEqual([expect.stringContaining('windows-1252')]);
    expect(await read(bytes, { encoding: 'cp1251' })).toMatchObject({
      notes: [],
      values: [['Почта', 'a', '']],
    });
  });

  it('numbers rows as a spreadsheet does, and marks one whose cells have shifted', async () => {
    const { rows } = await read('Title\n\nname,address\n"two\nlines",a\n\nb,c,d\n');
    expect(rows.map(({ number, problem }) => [number, problem])).toEqual([
      [4, null],
      [6, expect.stringContaining('3 cells and the header 2')],
    ]);
  });

  it('follows a layout where there are no headers', async () => {
    expect(await previewRows(Buffer.from('a;b\n'))).toEqual([{ number: 1, cells: ['a', 'b'] }]);
    const layout = { headerRow: 0, places: { name: 1, address: 0 } };
    expect((await read('a;b\n', { layout })).values).toEqual([['b', 'a', '']]);
  });

  it.each([
    ['', 'is empty'],
    ['name,port\na,1', 'with a column for address (address, ip address)'],
    ['name,address,Address\na,b,c', 'two columns for address in row 1, numbers 2 and 3'],
    ['name,address\na,b\n"c,d\ne,f\n', 'quotation mark in row 3'],
    [`name,address\n${'a,b\n'.repeat(101)}`, 'more than 100 rows'],
    [`name,address\n${'a,'.repeat(300)}`, 'more than 256 columns in row 2'],
    [`name,address\n${'a'.repeat(1_100_000)}`, 'characters in row 2'],
    [Buffer.from('d0cf11e0a1b11ae1', 'hex'), 'old .xls'],
    [Buffer.from('89504e470d0a1a0a0000000d49484452ffffffffffffffffffff', 'hex'), 'neither text nor'],
    [Buffer.from('504b0304ffff', 'hex'), 'damaged workbook'],
  ])('refuses bad file %#', async (bytes, message) => {
    await expect(read(bytes)).rejects.toThrow(message);
  });

  it('gives back any cells under any separator', async () => {
    const cell = fc.string({ unit: fc.constantFrom(...'a1 ,;\t|"\né') }).map((text) => `x${text}x`);
    const rows = fc.array(fc.tuple(cell, cell, cell), { maxLength: 8 });
    await fc.assert(
      fc.asyncProperty(rows, fc.constantFrom(...',;\t|'), async (given, delimiter) => {
        const text = stringify([['name', 'address', 'time'], ...given], { delimiter });
        expect((await read(text)).values).toEqual(given);
      }),
      { seed: 1, numRuns: 300 },
    );
  });
});

describe('a workbook', () => {
  const HEADER = ['Name', 'Address', 'Time'];

  it('finds the table among its sheets, and asks where several fit', async () => {
    const table = [['Title'], [], HEADER, ...VALUES];
    expect(await read(await workbook({ Cover: [['Hello']], Data: table }))).toMatchObject({
      sheet: 'Data',
      headerRow: 3,
      values: VALUES,
      notes: ['These sheets were not read: Cover.'],
    });
    const two = await workbook({ March: [HEADER], April: table });
    await expect(read(two)).rejects.toThrow('several fit: March, April');
    expect((await read(two, { sheet: 'april' })).values).toEqual(VALUES);
    await expect(read(two, { sheet: 'May' })).rejects.toThrow('must be one of March, April');
  });

  const moment = new Date('2026-03-04T14:05:09Z');
  it.each([
    [moment, 'dd/mm/yyyy hh:mm', '2026-03-04 14:05:09'],
    [moment, 'mm-dd-yy', '2026-03-04 14:05:09'],
    [new Date('2026-03-04T14:05:09.250Z'), 'yyyy-mm-dd hh:mm:ss.000', '2026-03-04 14:05:09.250'],
    [new Date('2026-03-04'), '[$-409]d-mmm-yy', '2026-03-04'],
    [new Date('2026-03-04'), 'd/m/yy h:mm', '2026-03-04 00:00:00'],
    [0.5, 'h:mm AM/PM', '12:00:00'],
    [90509, '000000', '090509'],
    [443, '#,##0.00 "days";[Red]0', '443'],
    [0.1 + 0.2, 'General', '0.3'],
    [{ formula: '1+1', result: 2 }, 'General', '2'],
    [{ formula: '1+1' }, 'General', '=1+1'],
    [{ richText: [{ text: 'a ' }, { text: '<b>', font: { bold: true } }] }, 'General', 'a <b>'],
    [{ text: 'link', hyperlink: 'https://example.com' }, 'General', 'link'],
  ])('reads %j shown as %s', async (value, numFmt, text) => {
    const bytes = await workbook({ Data: [HEADER, ['a', null, value]] }, (sheet) => {
      sheet.getCell('C2').numFmt = numFmt;
    });
    expect((await read(bytes)).values).toEqual([['a', '', text]]);
  });

  it('counts days from 1904 where the workbook does', async () => {
    const bytes = await workbook({ Data: [HEADER, ['a', 'b', moment]] }, (_, book) => {
      book.properties.date1904 = true;
    });
    expect((await read(bytes)).values).toEqual([['a', 'b', '2026-03-04 14:05:09']]);
  });

  it('refuses one that unpacks too large, or larger than it says', async () => {
    const stating = async (size) => {
      const bytes = await workbook({ Data: [HEADER] });
      // In the zip's directory, an entry's unpacked size stands 22 bytes before its name.
      bytes.writeUInt32LE(size, bytes.lastIndexOf('xl/worksheets/sheet1.xml') - 22);
      return bytes;
    };
    await expect(read(await stating(2 ** 30))).rejects.toThrow('unpacks to more than 256 MB');
    await expect(read(await stating(10))).rejects.toThrow('damaged workbook');
  });

  it('counts a shared text each time that it is used', async () => {
    const bytes = await workbook({ Data: [HEADER, ...Array(300).fill(['a', 'b'.repeat(1_000_000)])] });
    await expect(read(bytes, {}, { ...SHAPE, mostRows: 1000 })).rejects.toThrow('unpacks to more than');
  });

  it('meets any damage with a reading or a refusal', async () => {
    const whole = await workbook({ Data: [HEADER, ...VALUES] });
    await fc.assert(
      fc.asyncProperty(fc.nat(whole.length - 1), fc.nat(255), async (at, byte) => {
        const outcome = await read(Buffer.from(whole).fill(byte, at, at + 1)).catch((error) => error);
        if (!(outcome instanceof InvalidInput)) expect(outcome.values).toEqual(VALUES);
      }),
      { seed: 1, numRuns: 150 },
    );
  });
});
