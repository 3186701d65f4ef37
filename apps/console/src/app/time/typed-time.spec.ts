import { readTyped, typedTime } from './typed-time';

const read = (text, zone = 'Europe/Berlin') => readTyped('since', text, zone);

test.each([
  ['2026-10-25 02:30', 'since occurred twice in Europe/Berlin: end it with +02:00 or +01:00'],
  ['2026-03-29 02:30', 'since did not occur in Europe/Berlin: the clocks went forward over it'],
  ['4 March', 'since must be like 2026-03-04 14:05'],
])('%s is refused, and no reading is picked', (text, message) => {
  expect(() => read(text)).toThrow(message);
});

test.each([
  [' ', null],
  ['2026-03-04 14:05', '2026-03-04T13:05:00Z'],
  ['2026-03-04 24:00', '2026-03-04T23:00:00Z'],
  ['2026-10-25 02:30 +01:00', '2026-10-25T01:30:00Z'],
  [typedTime('2026-10-25T00:30:00Z', 'Europe/Berlin'), '2026-10-25T00:30:00Z'],
])('%j is read', (text, instant) => {
  expect(read(text)).toBe(instant);
});

test('a date alone is its first moment, also where the day has no midnight', () => {
  expect(read('2026-09-06', 'America/Santiago')).toBe('2026-09-06T04:00:00Z');
});
