import { MINUTE } from '../time/time';
import { gapsIn } from './gaps';

/** A character a minute: `#` busy, `1` a single line, `.` silent, `L` losing, `U` with an unreadable line. */
function gapsOf(picture, channel = 'syslog') {
  const minutes = [...picture].flatMap((mark, index) =>
    mark === '.'
      ? []
      : [
          {
            minute: index * MINUTE,
            events: mark === '1' ? 1 : 50,
            filtered: 0,
            unparsed: Number(mark === 'U'),
            lost: mark === 'L' ? 3 : 0,
          },
        ],
  );
  return gapsIn(minutes, (picture.length + 1) * MINUTE, channel).map(
    ({ kind, from, to, count }) =>
      `${kind} ${from / MINUTE}-${(to + 1) / MINUTE}${count ? ` (${count})` : ''}`,
  );
}

const busy = '#'.repeat(20);

test.each([
  ['a busy device that misses a minute', `${busy}.${busy}`, ['silent 20-21']],
  ['one that stops', `${busy}.....`, ['silent 20-25']],
  ['one that was not heard before it was busy', `1${'.'.repeat(100)}${busy}`, ['silent 1-101']],
  ['a slow one that misses a minute', `${'1'.repeat(20)}.${'1'.repeat(20)}`, []],
  ['a slow one after a burst', `####${'1'.repeat(16)}.1`, []],
  ['a slow one that misses ten', `${'1'.repeat(20)}${'.'.repeat(10)}1`, ['silent 20-30']],
  ['one that comes and goes', `${'##..'.repeat(15)}${'.'.repeat(60)}#`, []],
  ['one too new to judge', '#####..........#', []],
  ['loss and bad lines', '#LL#U#L', ['lost 1-3 (6)', 'unreadable 4-5 (1)', 'lost 6-7 (3)']],
])('%s', (_, picture, expected) => expect(gapsOf(picture)).toEqual(expected));

test('accounting may pause for less than a quarter of an hour', () => {
  expect(gapsOf(`${busy}${'.'.repeat(14)}${busy}`, 'radius')).toEqual([]);
  expect(gapsOf(`${busy}${'.'.repeat(15)}${busy}`, 'radius')).toEqual(['silent 20-35']);
});
