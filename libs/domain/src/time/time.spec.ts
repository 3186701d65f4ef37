import { steadyClockOffset } from './clock-offset';
import { eventTime } from './event-time';
import { DAY, HOUR, MINUTE } from './time';
import { T0 } from './time.fixtures';
import { instantsOf, parseOffset, timeOfDay, wallClockOf } from './zones';

describe("an event's time", () => {
  test.each([T0, T0 - 40 * DAY, T0 + MINUTE])("is the device's when that is possible (%d)", (claimed) => {
    expect(eventTime(claimed, T0)).toEqual({ at: claimed, source: 'device' });
  });

  test.each([0, Date.UTC(2000, 0, 1), T0 + HOUR, NaN])(
    'is arrival, and marked, when %d is impossible',
    (claimed) => {
      expect(eventTime(claimed, T0)).toEqual({ at: T0, source: 'doubtful' });
    },
  );

  test('is arrival when the message has none', () => {
    expect(eventTime(null, T0)).toEqual({ at: T0, source: 'arrival' });
  });
});

test.each([
  ['2026-03-14T10:00Z', 'UTC', ['2026-03-14T10:00Z']],
  ['2026-03-14T10:00Z', 'Asia/Kathmandu', ['2026-03-14T04:15Z']],
  ['2026-03-29T02:30Z', 'Europe/Berlin', []],
  ['2026-03-29T03:00Z', 'Europe/Berlin', ['2026-03-29T01:00Z']],
  ['2026-10-25T02:30Z', 'Europe/Berlin', ['2026-10-25T00:30Z', '2026-10-25T01:30Z']],
  ['2026-11-01T01:30Z', 'America/New_York', ['2026-11-01T05:30Z', '2026-11-01T06:30Z']],
  ['2026-04-05T01:45Z', 'Australia/Lord_Howe', ['2026-04-04T14:45Z', '2026-04-04T15:15Z']],
])('clocks showed %s in %s at %j', (wallClock, zone, instants) => {
  expect(instantsOf(Date.parse(wallClock), zone)).toEqual(instants.map(Date.parse));
});

test('a date that does not exist does not roll over', () => {
  expect(wallClockOf(2028, 2, 29, 5)).toBe(Date.UTC(2028, 1, 29) + 5);
  expect([wallClockOf(2026, 2, 29, 0), wallClockOf(2026, 13, 1, 0), wallClockOf(2026, 1, 0, 0)]).toEqual([
    null,
    null,
    null,
  ]);
});

test('a time of day is cut to milliseconds, and may be a leap second', () => {
  expect([timeOfDay('0', '00', '01', '5'), timeOfDay('0', '00', '01', '999999')]).toEqual([1500, 1999]);
  expect(timeOfDay('23', '59', '60')).toBe(DAY);
  expect([timeOfDay('24', '00'), timeOfDay('1', '60'), timeOfDay('1', '00', '61')]).toEqual([
    null,
    null,
    null,
  ]);
});

test.each([
  ['Z', 0],
  ['GMT', 0],
  ['+05:30', 330 * MINUTE],
  ['-0300', -3 * HOUR],
  ['UTC+5', 5 * HOUR],
  ['IST', null],
  ['+15:00', null],
  ['+05:60', null],
  ['', null],
])('the zone %j is %j ms east of UTC', (text, offset) => {
  expect(parseOffset(text)).toBe(offset);
});

test.each([
  ['a clock an hour behind', [HOUR + 900, HOUR, HOUR + 400], -HOUR],
  ['a clock ahead', [-90_000, -90_500, -89_900], 90_500],
  ['a right clock', [0, 0, 0], 0],
  ['a clock that was set three minutes ago', [HOUR, HOUR, 20, 10, 30], -10],
  ['a relay catching up', [HOUR, 50 * MINUTE, 40 * MINUTE], null],
  ['too few minutes', [HOUR, HOUR], null],
])('the steady offset of %s', (_, lags, offset) => {
  expect(steadyClockOffset(lags.map((lag, index) => ({ minute: index * MINUTE, lag })))).toBe(offset);
});
