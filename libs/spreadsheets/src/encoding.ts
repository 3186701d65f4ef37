import { isUtf8 } from 'node:buffer';
import iconv from 'iconv-lite';
import { InvalidInput } from '#libs/domain';
import { badFile } from './sheet';

/** UTF-32's little-endian mark begins like UTF-16's, so it comes first. */
const MARKS = { fffe0000: 'utf-32le', '0000feff': 'utf-32be', fffe: 'utf-16le', feff: 'utf-16be' };
const FALLBACK = 'windows-1252';

/** UTF-16 or UTF-32, if the first bytes are in either. */
export function wideEncodingOf(bytes: Buffer): string | undefined {
  const head = bytes.subarray(0, 400);
  const marked = Object.entries(MARKS).find(([mark]) => head.toString('hex').startsWith(mark));
  if (marked) return marked[1];
  // Separators and digits leave a zero in every other byte of UTF-16.
  const zerosAt = (parity: number): number => head.filter((byte, at) => !byte && at % 2 === parity).length;
  if (zerosAt(1) > head.length / 8) return 'utf-16le';
  return zerosAt(0) > head.length / 8 ? 'utf-16be' : undefined;
}

export function checkEncoding(stated: string | undefined): void {
  if (stated !== undefined && !iconv.encodingExists(stated))
    throw new InvalidInput('encoding', 'must name an encoding, such as windows-1251 or shift_jis');
}

/** For a file that is never whole in memory, and so cannot be checked for UTF-8 first. A byte order mark outranks `stated`. */
export async function* asUtf8(
  head: Buffer,
  chunks: AsyncIterable<Buffer> | Buffer[],
  stated = 'utf-8',
): AsyncGenerator<Buffer> {
  const marked = head.toString('hex', 0, 3) === 'efbbbf' ? 'utf-8' : wideEncodingOf(head);
  const decoder = iconv.getDecoder(marked ?? stated);
  for await (const chunk of chunks) yield Buffer.from(decoder.write(chunk).replaceAll('\x1a', ''));
  yield Buffer.from(decoder.end() ?? '');
}

/** `stated` counts only for a file that is not Unicode. Nothing in such a file tells its code page. */
export function decode(bytes: Buffer, stated: string | undefined): { text: string; notes: string[] } {
  checkEncoding(stated);
  const known = wideEncodingOf(bytes) ?? (isUtf8(bytes) ? 'utf-8' : stated);
  // DOS programs end a file with Ctrl-Z.
  const whole = iconv.decode(bytes, known ?? FALLBACK);
  const text = whole.endsWith('\x1a') ? whole.slice(0, -1) : whole;
  if (text.includes('\0'))
    throw badFile('holds zero bytes, and so is neither text nor an Excel workbook: save it as CSV or .xlsx');
  const guessed = `The file is not Unicode, and was read as ${FALLBACK}. If letters look wrong, state its encoding.`;
  return { text, notes: known === undefined ? [guessed] : [] };
}
