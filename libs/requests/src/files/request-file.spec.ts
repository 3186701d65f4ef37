import { Workbook } from 'exceljs';
import { InvalidInput, iso } from '#libs/domain';
import { readDateOrder } from '../times/calendar-date';
import { readWrittenTime } from '../times/written-time';
import { readZone } from '../times/written-zone';
import { MOST_REQUESTS, readRequestFile } from './request-file';
import { requestOf } from './row-request';

function inShort({ cells, problem }, reading) {
  try {
    const { ip, port, time, until, timeZone, dateOrder } = requestOf(cells, reading);
    const context = {
      zone: timeZone && readZone('timeZone', timeZone),
      dateOrder: dateOrder && readDateOrder('dateOrder', dateOrder),
    };
    const times = [time, until]
      .filter(Boolean)
      .map((text) => iso(readWrittenTime('time', text, context).from));
    return problem ?? [ip, port, ...times].filter(Boolean).join(' ').replaceAll('.000Z', 'Z');
  } catch (error) {
    if (!(error instanceof InvalidInput)) throw error;
    return error.message;
  }
}

async function read(file, options = {}) {
  const rows = [];
  const bytes = Array.isArray(file) ? Buffer.from(file.join('\r\n')) : file;
  const found = await readRequestFile(bytes, options, (more) => rows.push(...more));
  return {
    ...found,
    notes: found.notes.join('\n'),
    requests: rows.map((row) => inShort(row, found.reading)),
  };
}

const UTC = { timeZone: 'UTC' };
const KARACHI = { timeZone: 'Asia/Karachi' };
const CLEAN = '203.0.113.7 40312 2026-03-04T14:05:09Z';

test.each([
  ['ip,port,time', '203.0.113.7,40312,2026-03-04T14:05:09Z', {}],
  ['Time;Source Port;IP Address', '2026-03-04 19:05:09;40312;203.0.113.7', KARACHI],
  ['IP\tPort\tDate\tTime', '203.0.113.7\t40312\t04-Mar-2026\t14:05:09', UTC],
  ['IP,Port,Date,Time', '203.0.113.7,40312,2026-03-04 00:00:00,2:05:09 PM', UTC],
  ['IP,Port,Date,Time', '203.0.113.7,40312,46085,0.586910', UTC],
  ['IP,Port,Date,Time', '203.0.113.7,40312,4032026,140509', { ...UTC, dateOrder: 'dmy' }],
  ['IP,Port,Date,Time', '203.0.113.7,40312,2026-03-04,2026-03-04 14:05:09', UTC],
  ['IP,Port,Date', '203.0.113.7,40312,2026-03-04 14:05:09', UTC],
  ['IP,Port,Date (dd/mm/yyyy),Time (hh:mm:ss)', '203.0.113.7,40312,04/03/2026,14:05:09', UTC],
  ['IP,Port,Time (UTC)', '203.0.113.7,40312,2026-03-04 14:05:09', KARACHI],
  ['ip,port,timestamp_utc', '203.0.113.7,40312,46085.586910', KARACHI],
  ['IP,Port,Time (GMT-3)', '203.0.113.7,40312,2026-03-04 11:05:09', {}],
  ['IP,Port,Time [Asia/Karachi]', '203.0.113.7,40312,2026-03-04 19:05:09', UTC],
  ['IP,Port,Time (IST)', '203.0.113.7,40312,2026-03-04 19:35:09', { timeZone: 'Asia/Kolkata' }],
  ['IP,Port,Time (PKT)', '203.0.113.7,40312,1772633109', {}],
  ['IP,Port,Time,Zone', '203.0.113.7,40312,2026-03-04 19:35:09,+05:30', KARACHI],
  ['IP,Port,Time,Until', '203.0.113.7,40312,2026-03-04T14:05:09Z,N/A', {}],
  ['Source IP,Source Port,Public IP,Public Port,Time', '100.64.0.1,5,203.0.113.7,40312,1772633109', {}],
  ['timestamp,src_ip,src_port,src_asn,src_geo', '2026-03-04 14:05:09,203.0.113.7,40312,64496,PK', KARACHI],
  ['timestamp,ip,port,asn,geo', '2026-03-04 14:05:09,203.0.113.7,40312,64496,PK', KARACHI],
  ['timestamp,protocol,src_ip,src_port,dst_ip,dst_port', '2026-03-04 14:05:09,tcp,203.0.113.7,40312,,80', {}],
])('%s: %s', async (header, row, options) => {
  expect((await read(['Request 114', '', header, '', row], options)).requests).toEqual([CLEAN]);
});

test.each([
  ['IP,Time', '203.0.113.7,2026-03-04 14:05:09', 'has no zone'],
  ['IP,Time (IST)', '203.0.113.7,2026-03-04 14:05:09', 'ambiguous zone'],
  ['IP,Time', '203.0.113.7,04/03/2026 14:05:09 UTC', 'ambiguous order'],
  ['IP,Date,Time', '203.0.113.7,2026-03-04,1405', 'ambiguous time of day'],
  ['IP,Date,Time', '203.0.113.7,2026-03-04,', 'time is empty'],
  ['IP,Date,Time', '203.0.113.7,2026-03-04,1970-01-01 14:05:09', 'a date of its own'],
  ['IP,Time', ',2026-03-04T14:05:09Z', 'ip is empty'],
  ['IP,Time', '203.0.113.7,2026-03-04T14:05:09Z,more', 'The row has 3 cells'],
])('%s: %s is not guessed at', async (header, row, message) => {
  expect((await read([header, row])).requests).toEqual([expect.stringContaining(message)]);
});

test("a police sheet's windows, with the zeros that a spreadsheet dropped", async () => {
  const { requests, notes } = await read(
    [
      'Type,Search Value,From Date,From Time,To Date,To Time',
      'IPV4,203.0.113.7,20260304,90509,20260304,140509',
      'IPV4,203.0.113.7,20260303,235509,20260304,509',
      'IPV4,203.0.113.7,04-Mar-2026,14:00:09,,14:10:09',
    ],
    UTC,
  );
  expect(requests).toEqual([
    '203.0.113.7 2026-03-04T09:05:09Z 2026-03-04T14:05:09Z',
    '203.0.113.7 2026-03-03T23:55:09Z 2026-03-04T00:05:09Z',
    '203.0.113.7 2026-03-04T14:00:09Z 2026-03-04T14:10:09Z',
  ]);
  expect(notes).toContain('read as 00:14:05');
});

test("a window's end is in the zone of its start", async () => {
  const { requests } = await read(['IP,From,To', '203.0.113.7,2026-03-04 14:00:00 +01:00,14:10:00'], KARACHI);
  expect(requests).toEqual(['203.0.113.7 2026-03-04T13:00:00Z 2026-03-04T13:10:00Z']);
});

describe('the order of day and month', () => {
  const dated = (dates, options = {}) =>
    read(['IP,Time', ...dates.map((date) => `203.0.113.7,${date} 14:05:09`)], { ...UTC, ...options });

  test.each([
    ['25/03/2026', '2026-03-04', 'day first, as row 3'],
    ['03/25/2026', '2026-04-03', 'month first, as row 3'],
  ])('is shown by a later row, %s', async (later, first, note) => {
    const { requests, notes } = await dated(['04/03/2026', later]);
    expect(requests[0]).toContain(first);
    expect(notes).toContain(note);
  });

  test('is not picked where rows disagree', async () => {
    const { requests, notes } = await dated(['04/03/2026', '25/03/2026', '03/25/2026']);
    expect(requests[0]).toContain('ambiguous order');
    expect(notes).toContain('compare rows 4 and 3');
  });

  test('that is given holds for every row', async () => {
    const { requests } = await dated(['04/03/2026', '25/03/2026'], { dateOrder: 'mdy' });
    expect(requests).toEqual([
      expect.stringContaining('2026-04-03'),
      expect.stringContaining('in the order mdy'),
    ]);
  });

  test('may have been swapped where a spreadsheet converted some dates', async () => {
    expect((await dated(['2026-04-03', '25/03/2026'])).notes).toContain('swapped');
  });
});

test.each([
  [['02:05:09', '12:05:09'], true],
  [['02:05:09', '13:05:09'], false],
  [['02:05:09', '00:05:09'], false],
  [['02:05:09 PM'], false],
])('the hours %j may be of a 12-hour clock: %s', async (clocks, warned) => {
  const { notes } = await read(
    ['IP,Date,Time', ...clocks.map((clock) => `203.0.113.7,2026-03-04,${clock}`)],
    UTC,
  );
  expect(notes.includes('No hour in the file passes 12')).toBe(warned);
});

test("a workbook's date and time cells", async () => {
  const workbook = new Workbook();
  const sheet = workbook.addWorksheet('Request');
  sheet.addRows([['Request 114'], [], ['IP', 'Port', 'Date', 'Time']]);
  const row = sheet.addRow(['203.0.113.7', 40312, new Date('2026-03-04'), 50_709 / 86_400]);
  row.getCell(4).numFmt = 'hh:mm';
  expect((await read(Buffer.from(await workbook.xlsx.writeBuffer()), UTC)).requests).toEqual([CLEAN]);
});

test('columns can be corrected, and given for a file with no header', async () => {
  const row = '192.0.2.80;203.0.113.7;40312;2026-03-04T14:05:09Z';
  const columns = { ip: 1, port: 2, time: 3 };
  expect((await read(['Request, urgent', 'IP;Suspect;Port;Time', row], { columns })).requests).toEqual([
    CLEAN,
  ]);
  expect(await read([row], { columns, headerRow: 0 })).toMatchObject({
    requests: [CLEAN],
    headers: ['', '', '', ''],
  });
  await expect(read([row], { columns })).rejects.toThrow('headerRow is required');
});

test.each([
  [['IP,Port', '203.0.113.7,1'], 'needs a column for time'],
  [['IP,Time'], 'has no rows'],
  [['IP,From (UTC),To (PKT)', '203.0.113.7,,'], 'more than one zone'],
  [['IP,Time', ...Array(MOST_REQUESTS + 1).fill('1')], 'more than 100000 rows'],
])(
  'a file that cannot be used is refused (%#)',
  async (lines, message) => {
    await expect(read(lines)).rejects.toThrow(message);
  },
  60_000,
);
