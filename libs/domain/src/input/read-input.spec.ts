import { InvalidInput } from '../values/invalid-input';
import {
  readAddress,
  readInstant,
  readNetwork,
  readProtocol,
  readText,
  readTimeZone,
  readWholeNumber,
} from './read-input';

describe('a typed time', () => {
  test.each([
    ['2026-03-04T14:05:09Z', undefined, '2026-03-04T14:05:09Z'],
    [' 2026-03-04 14:05:09,25 +05:00 ', undefined, '2026-03-04T09:05:09.250Z'],
    ['2026-03-04t14:05:09z', 'Asia/Karachi', '2026-03-04T14:05:09Z'],
    ['2026-03-04T14:05:09', 'Asia/Karachi', '2026-03-04T09:05:09Z'],
  ])('%j in %s is %s', (text, zone, instant) => {
    expect(readInstant('time', text, zone)).toBe(Date.parse(instant));
  });

  test.each([
    ['04/03/2026 14:05:09', undefined, /ISO 8601/],
    ['2026-03-04T14:05Z', undefined, /with seconds/],
    ['2026-02-30T14:05:09Z', undefined, /does not exist/],
    ['2026-03-04T24:00:00Z', undefined, /does not exist/],
    ['0026-03-04T14:05:09Z', undefined, /between the years/],
    ['2026-03-04T14:05:09', undefined, /has no zone/],
    ['2026-03-04 14:05:09 IST', 'UTC', /not clear/],
    ['2026-03-04 02:05:09 PM', 'UTC', /not clear/],
    ['2026-03-29T02:30:00', 'Europe/Berlin', /did not occur/],
    ['2026-10-25T02:30:00', 'Europe/Berlin', /twice.*T00:30:00.*T01:30:00/],
  ])('%j in %s is refused', (text, zone, reason) => {
    expect(() => readInstant('time', text, zone)).toThrow(reason);
  });
});

const readPort = (field, value) => readWholeNumber(field, value, 0, 65535);
const readName = (field, value) => readText(field, value, 5);

test.each([
  [' 2001:DB8:0::1 ', '2001:db8::1', readAddress],
  ['203.0.113.9/24', '203.0.113.0/24', readNetwork],
  ['TCP', 6, readProtocol],
  [0, 0, readProtocol],
  ['Asia/Karachi', 'Asia/Karachi', readTimeZone],
  ['65535', 65535, readPort],
  ['añil', 'añil', readName],
])('%j reads as %j', (typed, value, read) => {
  expect(read('field', typed)).toBe(value);
});

test.each([
  ['203.0.113.7:443', readAddress],
  ['203.0.113.0/33', readNetwork],
  [256, readProtocol],
  ['constructor', readProtocol],
  ['IST', readTimeZone],
  ['Mars/Olympus', readTimeZone],
  [65536, readPort],
  ['1e3', readPort],
  [1.5, readPort],
  ['', readPort],
  ['a\0', readName],
  ['\ud800', readName],
  ['longer', readName],
])('%j is refused with the name of its field', (typed, read) => {
  expect(() => read('field', typed)).toThrow(InvalidInput);
  expect(() => read('field', typed)).toThrow(/^field must/);
});
