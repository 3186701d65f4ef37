import fc from 'fast-check';
import { seeded } from '../../../libs/domain/src/values/arrivals.fixtures';
import { LONGEST_MESSAGE, TcpFraming } from './tcp-framing';

function read(chunks, orderly = true) {
  const found = [];
  const framing = new TcpFraming({
    message: (text) => text.trim() && found.push(text.replace(/\r?\n?$/, '')),
    fault: (reason) => found.push(`!${reason}`),
  });
  for (const chunk of chunks) framing.push(chunk);
  framing.end(orderly);
  return found;
}

const counted = (message) => `${message.length} ${message}`;
const cut = (text, cuts) =>
  [0, ...cuts.map((at) => at % (text.length + 1)).sort((a, b) => a - b)].map((at, index, all) =>
    text.slice(at, all[index + 1]),
  );

test.each([
  ['lines', '<166>a\n<166>b\r\n\n', ['<166>a', '<166>b']],
  ['counted frames', '6 <166>a6 <166>b', ['<166>a', '<166>b']],
  ['both on one connection', '6 <166>a<166>b\n6 <166>c', ['<166>a', '<166>b', '<166>c']],
  ['a line feed inside a counted frame', '8 <166>a\nb', ['<166>a\nb']],
  ['counted frames with no priority', '6 %ASA-a6 %ASA-b', ['%ASA-a', '%ASA-b']],
  ['a line that begins with a year', '2026 Mar 14 a\n<166>b\n', ['2026 Mar 14 a', '<166>b']],
  ['a line that begins with a sequence number', '123: %ASA-a\n', ['123: %ASA-a']],
  ['a last line with no line feed', '<166>a\n<166>b', ['<166>a', '<166>b']],
  [
    'a last line that may have lost part of its port',
    '<166>a\n<166>to 203.0.113.9/2001',
    ['<166>a', '!truncated'],
  ],
  ['an only line that ends in a port', '<166>to 203.0.113.9/2001', ['<166>to 203.0.113.9/2001']],
  ['a counted frame cut short', '6 <166>a50 <166>b', ['<166>a', '!truncated']],
])('%s', (_, stream, expected) => {
  expect(read([stream])).toEqual(expected);
  expect(read([...stream])).toEqual(expected);
});

test('a number that nothing bears out as a count begins a line', () => {
  expect(read(['3 apples\n<166>b\n'])).toEqual(['3 apples', '<166>b']);
});

test('an unfinished line is cut short if the connection broke', () => {
  expect(read(['<166>a\n<166>b'], false)).toEqual(['<166>a', '!truncated']);
});

test('an overlong frame is one fault, and the next frame is read', () => {
  const long = `<166>${'x'.repeat(3 * LONGEST_MESSAGE)}`;
  for (const stream of [`${long}\n<166>b\n`, `${counted(long)}6 <166>b`, `999999999 <166>a\n<166>b\n`]) {
    expect(read(stream.match(/[^]{1,5000}/g))).toEqual(['!too-long', '<166>b']);
  }
});

test('an endless line is not kept in memory', () => {
  const framing = new TcpFraming({ message() {}, fault() {} });
  for (let chunks = 0; chunks < 100; chunks++) framing.push('x'.repeat(60_000));
  expect(framing['pending']).toBe('');
});

test('any messages, in either framing and cut anywhere, come out as they went in', () => {
  const message = fc
    .tuple(fc.nat(191), fc.stringMatching(/^[0-9 <>a\0\xff]{0,30}$/))
    .map(([priority, rest]) => `<${priority}>${rest}`);
  fc.assert(
    fc.property(fc.array(fc.tuple(message, fc.boolean())), fc.array(fc.nat()), (frames, cuts) => {
      const stream = frames.map(([text, isCounted]) => (isCounted ? counted(text) : `${text}\n`)).join('');
      expect(read(cut(stream, cuts))).toEqual(frames.map(([text]) => text));
    }),
    seeded(),
  );
});

test('noise with no priority in it never harms the line after it', () => {
  fc.assert(
    fc.property(fc.stringMatching(/^[0-9 a%]{0,30}$/), fc.array(fc.nat()), (noise, cuts) => {
      expect(read(cut(`${noise}\n<166>good\n`, cuts)).at(-1)).toBe('<166>good');
    }),
    seeded(1000),
  );
});
