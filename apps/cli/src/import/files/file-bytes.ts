import { createReadStream } from 'node:fs';
import { type FileHandle, open, stat } from 'node:fs/promises';
import { addAbortSignal } from 'node:stream';
import { setTimeout as sleep } from 'node:timers/promises';
import { codeOf, SECOND } from '#libs/domain';
import { FileFault } from '../faults';
import { STANDARD_INPUT } from '../options';
import type { FoundFile } from './find-files';

const CHUNK = 256 * 1024;
const POLL = 200;
/** Read again with every chunk. If they differ the file was emptied, even if it has grown back since. */
const OVERLAP = 256;
const LINE_FEED = 10;

class OpenFile {
  truncated = false;
  private position = 0;
  private last = Buffer.alloc(0);

  constructor(readonly handle: FileHandle) {}

  get inMidLine(): boolean {
    return this.last.length > 0 && this.last.at(-1) !== LINE_FEED;
  }

  /** Up to the present end. */
  async *rest(signal: AbortSignal): AsyncGenerator<Buffer> {
    for (;;) {
      signal.throwIfAborted();
      const known = this.last.length;
      const buffer = Buffer.allocUnsafe(known + CHUNK);
      const { bytesRead } = await this.handle.read(buffer, 0, buffer.length, this.position - known);
      this.truncated = bytesRead < known || !this.last.equals(buffer.subarray(0, known));
      if (this.truncated || bytesRead === known) return;
      this.position += bytesRead - known;
      this.last = Buffer.from(buffer.subarray(Math.max(0, bytesRead - OVERLAP), bytesRead));
      yield buffer.subarray(known, bytesRead);
    }
  }
}

/** Half a line can read as a whole one with another port, so a file that is being written gets time to finish it. */
export async function* fileBytes({ path, size }: FoundFile, signal: AbortSignal): AsyncGenerator<Buffer> {
  if (size === null) {
    const pipe = path === STANDARD_INPUT ? process.stdin : createReadStream(path);
    yield* addAbortSignal(signal, pipe) as AsyncIterable<Buffer>;
    return;
  }
  const file = new OpenFile(await open(path));
  try {
    yield* file.rest(signal);
    if (file.inMidLine && Date.now() - (await file.handle.stat()).mtimeMs < SECOND) {
      await sleep(SECOND, undefined, { signal });
      const before = (await file.handle.stat()).mtimeMs;
      yield* file.rest(signal);
      if (file.inMidLine && Date.now() - before < SECOND)
        throw new FileFault('It is being written, and its last line is not whole. Use --follow.');
    }
    if (file.truncated) throw new FileFault('It was emptied while it was being read.');
  } finally {
    await file.handle.close();
  }
}

/** The writer keeps to the renamed file until it is told otherwise, which shows when the new one begins to grow. */
async function isReplaced(path: string, { handle }: OpenFile): Promise<boolean> {
  try {
    const [named, held] = await Promise.all([stat(path), handle.stat()]);
    return (named.ino !== held.ino || named.dev !== held.dev) && named.size > 0;
  } catch (error) {
    if (codeOf(error) === 'ENOENT') return false;
    throw error;
  }
}

/** A growing file, until it is rotated by renaming or by emptying. */
export async function* followedBytes(path: string, signal: AbortSignal): AsyncGenerator<Buffer> {
  const file = new OpenFile(await open(path));
  try {
    for (let replaced = false; !replaced && !file.truncated;) {
      await sleep(POLL, undefined, { signal });
      replaced = await isReplaced(path, file);
      yield* file.rest(signal);
    }
    if (file.inMidLine) throw new CutShort('it was cut short when the file was rotated');
  } finally {
    await file.handle.close();
  }
}

/** The last line is only part of one. */
export class CutShort extends Error {}
