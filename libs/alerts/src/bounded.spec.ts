import { bounded, MOST_ALERTS_OF_A_RULE } from './bounded';

const finding = (key, summary = 'Wrong.') => ({ key: String(key), subject: `Device ${key}`, summary });

test('a flood becomes one more alert, and what is firing keeps its place', () => {
  const flood = Array.from({ length: MOST_ALERTS_OF_A_RULE + 7 }, (_, key) => finding(key));
  const last = flood.at(-1);
  const kept = bounded(flood, new Map([[last.key, 0]]));
  expect(kept).toHaveLength(MOST_ALERTS_OF_A_RULE + 1);
  expect([kept[0], kept.at(-1).subject]).toEqual([last, '7 others']);
});

test('what a device or a fault says stays one short line', () => {
  const [{ summary }] = bounded([finding(1, `a\r\nBcc: b\0${'c'.repeat(9000)}`)], new Map());
  expect(summary).toMatch(/^a Bcc: b\\x00c{400,500}$/);
});
