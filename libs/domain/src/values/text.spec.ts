import fc from 'fast-check';
import { seeded } from './arrivals.fixtures';
import { safeText } from './text';

test.each([
  ['ISP\\amber', 'ISP\\amber'],
  ['jo\xc3\xa3o', 'joão'],
  ['jo\xe3o', 'jo\\xe3o'],
  ['amber\0', 'amber\\x00'],
  ['a\tb\n\x1b', 'a\\x09b\\x0a\\x1b'],
  ['jo\\xe3o', 'jo\\x5cxe3o'],
  ['\xed\xa0\x80', '\\xed\\xa0\\x80'],
  ['\xc2\x9b', '\\xc2\\x9b'],
])('the bytes %j become %j', (bytes, text) => {
  expect(safeText(Buffer.from(bytes, 'latin1'))).toBe(text);
});

test('the bytes can always be had back, so no two collide, and no control is left', () => {
  const piece = fc.oneof(
    fc.constantFrom(
      '\\',
      'x',
      '5c',
      '0',
      'e3',
      '\\x',
      '\0',
      '\xc3',
      '\xa3',
      '\xef\xbb\xbf',
      '\xef\xbf\xbd',
      '\xf0\x9f\x90\xa6',
    ),
    fc.nat(255).map((byte) => String.fromCharCode(byte)),
  );
  fc.assert(
    fc.property(fc.array(piece), (pieces) => {
      const text = safeText(Buffer.from(pieces.join(''), 'latin1'));
      const restored = Buffer.from(text)
        .toString('latin1')
        .replace(/\\x([0-9a-f]{2})/g, (_, hex) => String.fromCharCode(parseInt(hex, 16)));
      expect(restored).toBe(pieces.join(''));
      expect(text).not.toMatch(/[\p{Cc}\p{Cs}]/u);
    }),
    seeded(1000),
  );
});
