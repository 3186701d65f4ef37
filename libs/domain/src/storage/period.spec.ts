import { readPeriod } from './period';

it.each([
  ['2024-02-29', 'connections', '2024-02-29T00:00:00Z', '2024-03-01T00:00:00Z'],
  [' 2024 ', 'sessions', '2024-01-01T00:00:00Z', '2025-01-01T00:00:00Z'],
])('reads %j', (text, kind, from, before) => {
  expect(readPeriod('period', text)).toEqual({
    kind,
    name: text.trim(),
    from: Date.parse(from),
    to: Date.parse(before) - 1,
  });
});

it.each(['2026-02-30', '2026-13-01', '2026-3-4', '04/03/2026', '0026', '2026-03', '', '2026; DROP'])(
  'refuses %j',
  (text) => {
    expect(() => readPeriod('period', text)).toThrow(
      'must be a day such as 2026-03-04, or a year such as 2026',
    );
  },
);

it('refuses a year where a day is meant', () => {
  expect(() => readPeriod('day', '2026', 'connections')).toThrow('day must be a day such as 2026-03-04');
});
