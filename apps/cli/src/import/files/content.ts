import { pipeline, Readable, type Transform } from 'node:stream';
import { createGunzip } from 'node:zlib';
import iconv from 'iconv-lite';
import { SECOND } from '#libs/domain';
import { wideEncodingOf } from '#libs/spreadsheets';
import { FileFault } from '../faults';

/** Nothing has come for a while, so what is held should be stored. */
export const PAUSE = Symbol('pause');
const PATIENCE = SECOND / 2;
const HEAD_BYTES = 64 * 1024;

const PACKED = { fd377a585a00: 'xzcat', '425a68': 'bzcat', '28b52ffd': 'zstdcat', '04224d18': 'lz4cat' };

/** A stream of bytes whose beginning can be looked at first. */
export class Content {
  private readonly held: Buffer[] = [];
  private readonly source: AsyncIterator<Buffer>;
  private pending?: Promise<IteratorResult<Buffer>>;

  constructor(source: AsyncIterable<Buffer>) {
    this.source = source[Symbol.asyncIterator]();
  }

  /** The first bytes, or as many as there are so far. A fault among them is left for their reader to meet. */
  async head(): Promise<Buffer> {
    for (let length = Buffer.concat(this.held).length; length < HEAD_BYTES;) {
      const chunk = await this.next(length > 0).catch(() => null);
      if (chunk === null || chunk === PAUSE) break;
      this.held.push(chunk);
      length += chunk.length;
    }
    return Buffer.concat(this.held).subarray(0, HEAD_BYTES);
  }

  async *withPauses(): AsyncGenerator<Buffer | typeof PAUSE> {
    try {
      yield* this.held.splice(0);
      for (let chunk = await this.next(true); chunk !== null; chunk = await this.next(chunk !== PAUSE))
        yield chunk;
    } finally {
      this.close();
    }
  }

  async *chunks(): AsyncGenerator<Buffer> {
    for await (const chunk of this.withPauses()) if (chunk !== PAUSE) yield chunk;
  }

  /** Not awaited: a pipe may never answer the read that is under way. */
  close(): void {
    this.source.return?.().catch(() => undefined);
  }

  private async next(mayPause: boolean): Promise<Buffer | typeof PAUSE | null> {
    this.pending ??= this.source.next();
    let timer: NodeJS.Timeout | undefined;
    const pause = new Promise<typeof PAUSE>((resolve) => {
      if (mayPause) timer = setTimeout(resolve, PATIENCE, PAUSE);
    });
    const result = await Promise.race([this.pending, pause]).finally(() => clearTimeout(timer));
    if (result === PAUSE) return PAUSE;
    this.pending = undefined;
    return result.done ? null : result.value;
  }
}

/** A fault on the way destroys the last stream with it, and so reaches the reader. */
const through = (content: Content, ...steps: NodeJS.ReadWriteStream[]): Content =>
  new Content(pipeline([Readable.from(content.chunks()), ...steps], () => undefined) as Transform);

/** The bytes unpacked, and as UTF-8 if they were UTF-16 or UTF-32. */
export async function openContent(bytes: AsyncIterable<Buffer>): Promise<Content> {
  let content = new Content(bytes);
  if ((await content.head()).toString('hex', 0, 2) === '1f8b')
    content = through(content, createGunzip({ chunkSize: HEAD_BYTES }));
  const head = await content.head();
  const unpacker = Object.entries(PACKED).find(([mark]) => head.toString('hex', 0, 6).startsWith(mark))?.[1];
  if (unpacker !== undefined || head.toString('latin1', 257, 262) === 'ustar') {
    content.close();
    throw new FileFault(
      unpacker === undefined
        ? 'It is a tar archive. Unpack it, and import the folder.'
        : `It is compressed, but not with gzip. Use: ${unpacker} FILE | hummingbird import -`,
    );
  }
  // A log that was emptied under its writer begins with a run of zeros, and is no wide text.
  const wide = head.toString('hex', 0, 4) === '00000000' ? undefined : wideEncodingOf(head);
  return wide === undefined
    ? content
    : through(content, iconv.decodeStream(wide), iconv.encodeStream('utf8'));
}
