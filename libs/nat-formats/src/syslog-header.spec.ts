import { eventTime } from '#libs/domain';
import { claimedTime } from './stamp-time';
import { readSyslogHeader } from './syslog-header';

const timeOf = (header, zone, arrival) => {
  const { stamp } = readSyslogHeader(header);
  return stamp && claimedTime(stamp, zone, Date.parse(arrival));
};

describe('a header from a device five hours east of UTC', () => {
  const [LOCAL, UTC] = ['2026-06-02T03:04:05Z', '2026-06-02T08:04:05Z'];

  test.each([
    ['', null, null],
    ['<166>', null, null],
    ['<166>edge7 : ', null, 'edge7'],
    ['<166>Jun  2 08:04:05 Edge7 ', LOCAL, 'edge7'],
    ['<166>JUN 2 8:04:05 edge: ', LOCAL, 'edge'],
    ['<166>Jun 02 2026 08:04:05: ', LOCAL, null],
    ['<166>Jun 02 2026 08:04:05 edge7.isp.example : ', LOCAL, 'edge7.isp.example'],
    ['<166>Jun 02 08:04:05 2026: ', LOCAL, null],
    ['<166>:Jun 02 08:04:05 EST: ', LOCAL, null],
    ['<166>:Jun 02 08:04:05 UTC: ', UTC, null],
    ['<166>:Jun 02 08:04:05 UTC: edge7 : ', UTC, 'edge7'],
    ['<166>Jun 02 2026 10:04:05 UTC+2: ', UTC, null],
    ['<166>1234: *Jun  2 08:04:05.250: ', '2026-06-02T03:04:05.250Z', null],
    ['<166>2026-06-02T08:04:05Z: ', UTC, null],
    ['2026-06-02 08:04:05 edge7 ', LOCAL, 'edge7'],
    ['2026-06-02 05:04:05 -0300 edge7 ', UTC, 'edge7'],
    ['<166>1 2026-06-02T10:04:05.123456+02:00 edge7 asa - - - ', '2026-06-02T08:04:05.123Z', 'edge7'],
    ['<166>1 2026-06-02T08:04:05.0000000001Z edge7 - - - - \xef\xbb\xbf', UTC, 'edge7'],
    ['<166>1 2026-06-02T08:04:05Z - asa - - - ', UTC, null],
    ['<166>1 - edge7 asa - - - ', null, 'edge7'],
    ['<166>1 2026-06-02T08:04:05Z edge7 asa 1 - [a@1 boot="2026-01-01T00:00:00Z"][b] ', UTC, 'edge7'],
    ['<166>1 2026-06-02T08:04:05Z edge7 asa 1 - [a@1 v="[x\\] 2026-01-01T00:00:00Z"] ', UTC, 'edge7'],
    ['Jun  2 08:04:05 192.0.2.2 ', LOCAL, '192.0.2.2'],
    ['Jun  2 08:04:05 2001:db8::2 ', LOCAL, '2001:db8::2'],
    ['Jun  2 08:04:05 2024-edge ', LOCAL, '2024-edge'],
    ['2026-06-02 08:04:05 GMT-edge ', LOCAL, 'gmt-edge'],
    ['<14>Jun  2 09:30:00 192.0.2.2 <166>Jun 02 2026 08:04:05 edge7 : ', LOCAL, '192.0.2.2'],
    ['<14>1 2026-06-02T08:30:00Z edge7 - - - - Jun 02 2026 08:04:05: ', LOCAL, 'edge7'],
  ])('%j gives the time %s and the host %s', (header, time, hostname) => {
    expect(timeOf(header, 'Asia/Karachi', '2026-06-02T09:00Z')?.at ?? null).toBe(time && Date.parse(time));
    expect(readSyslogHeader(header).hostname).toBe(hostname);
  });
});

test.each([
  ['Dec 31 23:59:58', 'UTC', '2027-01-01T00:00:01Z', '2026-12-31T23:59:58Z'],
  ['Jan  1 00:00:02', 'UTC', '2026-12-31T23:59:59Z', '2027-01-01T00:00:02Z'],
  ['Jan  1 04:00:00', 'Asia/Karachi', '2026-12-31T23:00:01Z', '2026-12-31T23:00:00Z'],
  ['Dec 28 12:00:00', 'UTC', '2027-01-03T00:00:00Z', '2026-12-28T12:00:00Z'],
  ['Feb 29 12:00:00', 'UTC', '2028-03-01T00:00:00Z', '2028-02-29T12:00:00Z'],
])('%s in %s, arriving at %s, is %s', (header, zone, arrival, time) => {
  expect(timeOf(header, zone, arrival)).toEqual({ at: Date.parse(time), twoReadings: false });
});

test.each([
  ['live in its first pass', '2026-10-25T00:30:01Z', '2026-10-25T00:30Z', false],
  ['late, but before its second pass', '2026-10-25T01:00:00Z', '2026-10-25T00:30Z', false],
  ['live in its second pass', '2026-10-25T01:30:01Z', '2026-10-25T01:30Z', false],
  ['a day late', '2026-10-26T01:00:00Z', '2026-10-25T00:30Z', true],
])('a time in the repeated hour that arrives %s', (_, arrival, time, twoReadings) => {
  expect(timeOf('Oct 25 2026 02:30:00', 'Europe/Berlin', arrival)).toEqual({
    at: Date.parse(time),
    twoReadings,
  });
});

test.each([
  'Mar 29 2026 02:30:00',
  'Feb 30 2026 10:00:00',
  'Mar 29 2026 25:00:00',
  'Jan 01 1970 01:00:09',
  'Mar 30 2036 10:00:00',
])('the impossible time %s falls back to arrival and is marked', (header) => {
  const arrival = '2026-03-30T00:00Z';
  expect(eventTime(timeOf(header, 'Europe/Berlin', arrival).at, Date.parse(arrival))).toEqual({
    at: Date.parse(arrival),
    source: 'doubtful',
  });
});
