import fc from 'fast-check';
import { pairReader } from './pairs';

const WANTED = ['id', 'port', 'nat-port'];
const read = pairReader(...WANTED);

test('keys match whole, the first counts, and none is read from a value', () => {
  const pair = fc.record({
    key: fc.constantFrom(...WANTED, 'd', 'ID', 'sid', 'sport', 'x-nat-port', ''),
    value: fc.constantFrom('', '7', 'id=8', '""', '"9"', '"a port=1"', '"a\\" id=2"'),
    gap: fc.constantFrom(' ', ',', ', ', '\t', '][', ' word '),
  });
  fc.assert(
    fc.property(fc.array(pair), (pairs) => {
      const line = pairs.map(({ key, value, gap }) => `${key}=${value}${gap}`).join('');
      const first = (name) => pairs.find(({ key }) => key === name)?.value.replace(/^"|"$/g, '');
      expect(read(`nat-${line}`, 4)).toEqual(Object.fromEntries(WANTED.map((name) => [name, first(name)])));
    }),
    { seed: 20260314, numRuns: 500 },
  );
});
