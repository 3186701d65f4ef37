import { PAUSE } from './content';
import { CutShort } from './file-bytes';

export const LONGEST_LINE = 64 * 1024;
const [LINE_FEED, RETURN] = [10, 13];
const BYTE_ORDER_MARK = '\xef\xbb\xbf';
const END_OF_FILE = 0x1a;

export interface Line {
  number: number;
  /** One character per byte, without the ending or any space before it. */
  text: string;
  /** Why it is not whole. */
  fault?: string;
}

/** Holds at most one line, however long the input's are. */
class Splitter {
  private number = 0;
  private parts: Buffer[] = [];
  private length = 0;
  private afterReturn = false;

  /** Each line is a string of its own: a slice of the chunk would keep all of it alive while an open waits. */
  push(chunk: Buffer): Line[] {
    const lines: Line[] = [];
    const find = (byte: number, from: number): number => {
      const at = chunk.indexOf(byte, from);
      return at < 0 ? Infinity : at;
    };
    let [at, lineFeed, carriageReturn] = [0, -1, -1];
    while (at < chunk.length) {
      const skips = this.afterReturn && chunk[at] === LINE_FEED;
      this.afterReturn = false;
      // A crash leaves runs of zeros between lines.
      if (skips || (this.length === 0 && chunk[at] === 0)) {
        at++;
        continue;
      }
      if (lineFeed < at) lineFeed = find(LINE_FEED, at);
      if (carriageReturn < at) carriageReturn = find(RETURN, at);
      const end = Math.min(lineFeed, carriageReturn, chunk.length);
      if ((this.length += end - at) <= LONGEST_LINE) this.parts.push(chunk.subarray(at, end));
      if (end < chunk.length) lines.push(this.take());
      this.afterReturn = end === carriageReturn;
      at = end + 1;
    }
    return lines;
  }

  /** The last line, if it has no ending. */
  end(): Line[] {
    return this.length === 0 ? [] : [this.take()];
  }

  private take(): Line {
    const { parts, length } = this;
    [this.parts, this.length] = [[], 0];
    const number = ++this.number;
    if (length > LONGEST_LINE) return { number, text: '', fault: `it is longer than ${LONGEST_LINE} bytes` };
    const bytes = parts.length === 1 && parts[0] ? parts[0] : Buffer.concat(parts);
    let end = length;
    while (end > 0 && [0, 9, 32, END_OF_FILE].includes(bytes[end - 1] ?? 0)) end--;
    const text = bytes.toString('latin1', 0, end);
    // On any line, since files get joined.
    return { number, text: text.startsWith(BYTE_ORDER_MARK) ? text.slice(BYTE_ORDER_MARK.length) : text };
  }
}

/** The lines of each chunk. If the input breaks off, the part of a line before the break is never given as one. */
export async function* linesOf(
  chunks: AsyncIterable<Buffer | typeof PAUSE>,
): AsyncGenerator<Line[] | typeof PAUSE> {
  const splitter = new Splitter();
  try {
    for await (const chunk of chunks) yield chunk === PAUSE ? PAUSE : splitter.push(chunk);
    yield splitter.end();
  } catch (error) {
    if (!(error instanceof CutShort)) throw error;
    yield splitter.end().map(({ number }) => ({ number, text: '', fault: error.message }));
  }
}
