import fc from 'fast-check';
import { DateTime } from 'luxon';
import { InvalidInput, iso } from '#libs/domain';
import { Unclear } from '../unclear';
import { timeInWords } from './in-words';
import { habitsOf, readWrittenTime } from './written-time';
import { readZone } from './written-zone';

const read = ({ time, timeZone, dateOrder }) =>
  readWrittenTime('time', time, { zone: timeZone && readZone('timeZone', timeZone), dateOrder });

function refusal(request) {
  try {
    return read(request);
  } catch (error) {
    return error;
  }
}

const MOMENT = '2026-03-04T14:05:09.000Z';
const UTC = { timeZone: 'UTC' };

test.each([
  ['2026-03-04T14:05:09Z'],
  ['2026-03-04 14:05:09 Z'],
  ['2026-03-04 14:05:09 UTC'],
  ['2026-03-04 14:05:09 +0000 UTC'],
  ['2026-03-04T19:35:09+05:30'],
  ['2026-03-04T14-05-09UTC'],
  ['20260304T140509Z'],
  ['04/Mar/2026:14:05:09 +0000'],
  ['[04/Mar/2026:14:05:09 +0000]'],
  ['Mar  4 2026 15:05:09 +0100'],
  ['Wed, 4 Mar 2026 14:05:09 GMT'],
  ['Wed Mar  4 14:05:09 UTC 2026'],
  ['Wed Mar 04 2026 19:35:09 GMT+0530 (India Standard Time)'],
  ['Wednesday, March 4th, 2026 at 9:05:09 a.m. EST'],
  ['14:05:09 UTC on 4 March 2026'],
  ['4 de março de 2026 às 11:05:09 BRT'],
  ['2026-03-04 11:05:09 GMT-3'],
  ['2026-03-04 19:05:09 UTC+5'],
  ['2026-03-04 19:35:09 IST (UTC+5:30)'],
  ['2026-03-04 19:05:09 Asia/Karachi'],
  ['2026\u201103\u201104\u00a011:05:09\u202f\u221203:00\u200e'],
  ['২০২৬-০৩-০৪ ২০:০৫:০৯ +06'],
  ['1772633109'],
  ['1772633109000'],
  ['2026-03-04 14:05:09', UTC],
  ['2026/03/04 19:05:09', { timeZone: 'Asia/Karachi' }],
  ['2026/03/04 19:35:09', { timeZone: '+05:30' }],
  ['Mar 4 14:05:09 2026', UTC],
  ['04-Mar-2026 14:05:09', UTC],
  ['20260304 140509', UTC],
  ['20260304140509', UTC],
  ['20260304 90509', { timeZone: 'UTC-5' }],
  ['46085.586910', UTC],
  ['04/03/2026 2:05:09 PM', { ...UTC, dateOrder: 'dmy' }],
  ['3/4/26 14:05:09', { ...UTC, dateOrder: 'mdy' }],
  ['04.03.2026 14.05.09', { ...UTC, dateOrder: 'dmy' }],
  ['04/03/2026 às 11h05min09s (UTC-3)', { dateOrder: 'dmy' }],
  ['2026-03-04 19:35:09 IST', { timeZone: 'Asia/Kolkata' }],
  ['2026-03-04T14:05:09Z', { timeZone: 'Asia/Kolkata', dateOrder: 'mdy' }],
])('%s is exact', (time, more = {}) => {
  const { from, to, doubt } = read({ time, ...more });
  expect([iso(from), iso(to), doubt]).toEqual([MOMENT, MOMENT, null]);
});

test.each([
  ['1772633109.25', '2026-03-04T14:05:09.250Z'],
  ['2026-03-04 12:05:09 AM UTC', '2026-03-04T00:05:09.000Z'],
  ['2026-03-04 12:05:09 PM UTC', '2026-03-04T12:05:09.000Z'],
  ['25/03/2026 14:05:09Z', '2026-03-25T14:05:09.000Z'],
  ['03/25/2026 14:05:09Z', '2026-03-25T14:05:09.000Z'],
  ['03/03/2026 14:05:09Z', '2026-03-03T14:05:09.000Z'],
])('%s is %s', (time, expected) => expect(iso(read({ time }).from)).toBe(expected));

test.each([
  ['2026-03-04 14:05', 'UTC', '2026-03-04T14:05:00.000Z', '2026-03-04T14:05:59.999Z'],
  ['2026-03-04 2:05 p.m.', 'UTC', '2026-03-04T14:05:00.000Z', '2026-03-04T14:05:59.999Z'],
  ['2026-03-04', 'Asia/Karachi', '2026-03-03T19:00:00.000Z', '2026-03-04T18:59:59.999Z'],
  ['25 October 2026', 'Europe/London', '2026-10-24T23:00:00.000Z', '2026-10-25T23:59:59.999Z'],
  ['46085', 'UTC', '2026-03-04T00:00:00.000Z', '2026-03-04T23:59:59.999Z'],
  ['46085.5869', 'UTC', '2026-03-04T14:05:03.500Z', '2026-03-04T14:05:12.499Z'],
])('%s in %s stands for all that it could be', (time, timeZone, from, to) => {
  const range = read({ time, timeZone });
  expect([iso(range.from), iso(range.to)]).toEqual([from, to]);
});

test.each([
  ['2026-03-04 14:05:09', {}, /no zone/, ['03-04T14:05']],
  ['46085.586910', {}, /no zone/, ['03-04T14:05']],
  ['04/03/2026 14:05:09Z', {}, /4 March 2026.*3 April 2026/, ['03-04T14:05', '04-03T14:05']],
  ['04-03-2026 14:05:09Z', {}, /order of day and month/, ['03-04T14:05', '04-03T14:05']],
  ['04-Mar-26 14:05:09Z', {}, /4 March 2026.*26 March 2004/, ['03-04T14:05', '03-26T14:05']],
  ['2026-07-04 14:05:09 BST', UTC, /Britain.*Bangladesh/, ['07-04T13:05', '07-04T08:05']],
  [
    '2026-01-04 14:05:09 IST',
    {},
    /India.*Ireland.*Israel/,
    ['01-04T08:35', '01-04T14:05', '01-04T13:05', '01-04T12:05'],
  ],
  ['2026-01-04 14:05:09 CST', {}, /US Central.*China/, ['01-04T20:05', '01-04T06:05', '01-04T19:05']],
  [
    '2026-01-04 14:05:09 PST',
    {},
    /US Pacific.*Pakistan.*Philippines/,
    ['01-04T22:05', '01-04T09:05', '01-04T06:05'],
  ],
  ['2026-07-04 14:05:09 EST', {}, /local time then.*to the letter/, ['07-04T18:05', '07-04T19:05']],
  ['2026-10-25 01:30:00', { timeZone: 'Europe/London' }, /occurred twice/, ['10-25T00:30', '10-25T01:30']],
  ['20260304 1405', UTC, /00:14:05 or 14:05/, ['03-04T00:14', '03-04T14:05']],
  ['Mar 4 14:05:09', UTC, /no year/, ['03-04T14:05', '03-04T14:05']],
])('%s is never guessed, and each choice settles it', (time, more, cause, expected) => {
  const error = refusal({ time, ...more });
  expect(error).toBeInstanceOf(Unclear);
  expect(error.message).toMatch(cause);
  expect(
    error.choices.map(({ change }) => iso(read({ time, ...more, ...change }).from).slice(5, 16)),
  ).toEqual(expected);
});

test.each([
  ['2026-03-29 01:30:00', { timeZone: 'Europe/London' }, 'did not occur'],
  ['2026-02-30T14:05:09Z', {}, 'does not exist'],
  ['2026-03-04T24:05:09Z', {}, 'does not exist'],
  ['2026-03-04 14:05:09 AM', UTC, 'does not exist'],
  ['25/03/2026 14:05:09Z', { dateOrder: 'mdy' }, 'in the order mdy'],
  ['Thu, 4 Mar 2026 14:05:09 GMT', {}, 'is a Wednesday'],
  ['2026-03-04 14:05:09 XYZ', UTC, 'not clear'],
  ['2026-03-04 10:00-11:00', UTC, 'a second time'],
  ['2026-03-04 10:00:00 to 11:00:00', UTC, 'not clear'],
  ['1.77263E+09', UTC, 'lost digits'],
  ['14:05', UTC, 'has no date'],
  ['1969-12-31T23:59:59Z', {}, 'between the years'],
  ['yesterday', UTC, 'can be read'],
])('%s is refused', (time, more, cause) => expect(refusal({ time, ...more }).message).toContain(cause));

test('a zone that is often misused is read to the letter, with a word of doubt', () => {
  expect(read({ time: '2026-07-04 14:05:09 GMT' }).doubt).toMatch(/British local time/);
  const { from, doubt } = read({ time: '2026-03-04 17:05:09', timeZone: 'Etc/GMT-3' });
  expect([iso(from), doubt]).toEqual([MOMENT, expect.stringMatching(/UTC\+03:00.*opposite sign/)]);
});

test('the reading is given back in words', () => {
  const time = read({ time: '2026-03-05 02:05', timeZone: 'Asia/Karachi' });
  expect(timeInWords(time, time.zone)).toEqual({
    local: 'Thursday 5 March 2026, 02:05:00 to 02:05:59 in Asia/Karachi (UTC+05:00)',
    utc: 'Wednesday 4 March 2026, 21:05:00 to 21:05:59 UTC',
  });
});

test.each([
  ['25/03/2026 14:05', { orders: ['dmy'], plainHour: 14 }],
  ['04/03/2026 2:05 PM', { orders: ['dmy', 'mdy'], plainHour: undefined }],
  ['2026-03-04 90509', { orders: [], plainHour: 9 }],
])('%s tells the habits of its file', (time, habits) => expect(habitsOf(time)).toEqual(habits));

test('any moment in any of the spellings reads as itself, or is refused as unclear', () => {
  const patterns = [
    "yyyy-MM-dd'T'HH:mm:ssZZ",
    'dd/MM/yyyy HH:mm:ss',
    'M/d/yyyy h:mm:ss a',
    'M/d/yy H:mm:ss',
    'dd-MMM-yy HH:mm:ss',
    'dd/MMM/yyyy:HH:mm:ss ZZZ',
    'ccc MMM d HH:mm:ss yyyy',
    'yyyyMMdd Hmmss',
    'ddMMyyyy HHmmss',
    'X',
  ];
  const zones = ['UTC', 'Europe/London', 'America/Sao_Paulo', 'Asia/Kathmandu', 'Australia/Lord_Howe'];
  const seconds = fc.integer({ min: 1.3e9, max: 2e9 });
  fc.assert(
    fc.property(seconds, fc.constantFrom(...patterns), fc.constantFrom(...zones), (at, pattern, timeZone) => {
      const time = DateTime.fromSeconds(at, { zone: timeZone, locale: 'en' }).toFormat(pattern);
      const result = refusal({ time, timeZone });
      if (!(result instanceof Unclear))
        expect([time, result.from, result.to]).toEqual([time, at * 1000, at * 1000]);
    }),
    { seed: 8, numRuns: 2000 },
  );
});

test('no text makes it fail otherwise than with a cause', () => {
  const piece = fc.constantFrom(
    ...'2026 03 4 99 0 - / . : T Z + Mar IST pm h ( ) constructor'.split(' '),
    ' ',
  );
  fc.assert(
    fc.property(fc.array(piece, { maxLength: 16 }), (pieces) => {
      const result = refusal({ time: pieces.join(''), ...UTC });
      expect(result instanceof InvalidInput || result.from <= result.to).toBe(true);
    }),
    { seed: 8, numRuns: 3000 },
  );
});
