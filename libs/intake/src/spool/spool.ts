/*
 * A bounded queue of batches on disk.
 *
 * A batch is synced, with its file's name, before `append` resolves. A file is never appended to after a failed
 * write or a restart, so nothing is written behind a torn frame. Files are replayed whole, oldest first, and then
 * deleted, which frees a full disk without writing to it. They are small, because a crash between those two steps
 * sends one file twice, and the correlator must still remember its batch ids.
 */
import { type FileHandle, open, readFile, rm, stat, statfs } from 'node:fs/promises';
import path from 'node:path';
import { codeOf, type TimeRange } from '#libs/domain';
import { type Batch, type SpoolContents, spoolFileName, spoolFilesIn, unpackBatch } from '#libs/queue';
import { log } from '#libs/telemetry';
import { FILE_HEADER, frameOf, parseSpoolFile } from './spool-file';

const FILE_BYTES = 512 * 1024;
const FILE_BATCHES = 250;

interface Segment {
  file: string;
  since: number;
  /** When it was last written to. */
  until: number;
  bytes: number;
  /** A file of an earlier run counts as one, so that a start need not read them all. */
  batches: number;
}

export interface Replay {
  batches: Batch[];
  /** When the batches arrived that could not be read, if there were any. */
  damaged: TimeRange | null;
}

async function syncDirectory(directory: string): Promise<void> {
  const handle = await open(directory, 'r');
  await handle.sync().finally(() => handle.close());
}

/** Redis may share the disk, and must be able to write if the spool is ever to empty. */
export const diskReserve = (diskBytes: number): number => Math.min(2 ** 30, 0.05 * diskBytes);

async function isNearlyFull(directory: string): Promise<boolean> {
  const { bavail, blocks, bsize } = await statfs(directory);
  return bavail * bsize < diskReserve(blocks * bsize);
}

export class Spool {
  /** What a stopping agent holds in memory is bounded, and is worth more than the limits. */
  limited = true;
  private readonly segments: Segment[] = [];
  /** Of the last segment, while it takes more. */
  private writing?: FileHandle;
  private lastInLine: Promise<unknown> = Promise.resolve();
  private lastName = 0;
  private bytes = 0;
  private batches = 0;

  constructor(
    readonly directory: string,
    readonly mostBytes: number,
  ) {}

  get files(): number {
    return this.segments.length;
  }

  get size(): number {
    return this.bytes;
  }

  get contents(): SpoolContents {
    return { batches: this.batches, since: this.segments[0]?.since ?? null };
  }

  /** Takes up what an earlier run left. */
  async load(): Promise<void> {
    for (const { file, since } of spoolFilesIn(this.directory)) {
      const { size, mtimeMs } = await stat(file);
      this.segments.push({ file, since, until: Math.ceil(mtimeMs), bytes: size, batches: 1 });
      this.bytes += size;
      this.batches++;
      this.lastName = since;
    }
  }

  /** Throws, and holds nothing of the batch, if the spool or its disk is full. */
  append(batch: Batch): Promise<void> {
    return this.inTurn(async () => {
      if (this.limited && this.bytes >= this.mostBytes) throw new Error('it has reached HB_SPOOL_MIB');
      if (this.limited && !this.writing && (await isNearlyFull(this.directory)))
        throw new Error('its disk is nearly full');
      const frame = frameOf(batch);
      const [handle, segment] = await this.tail(batch.openedAt);
      const bytes = segment.bytes === 0 ? Buffer.concat([FILE_HEADER, frame]) : frame;
      try {
        await handle.appendFile(bytes);
        await handle.datasync();
        if (segment.bytes === 0) await syncDirectory(this.directory);
      } catch (error) {
        await handle.truncate(segment.bytes).catch(() => undefined);
        await this.seal();
        if (segment.bytes === 0) await this.remove(segment);
        throw error;
      }
      segment.until = Date.now();
      segment.bytes += bytes.length;
      segment.batches++;
      this.bytes += bytes.length;
      this.batches++;
      if (segment.bytes >= FILE_BYTES || segment.batches >= FILE_BATCHES) await this.seal();
    });
  }

  /** Hands over the oldest file, and deletes it once `deliver` has resolved. One call at a time. */
  async replayOldest(deliver: (replay: Replay) => Promise<void>): Promise<void> {
    const segment = await this.inTurn(async () => {
      if (this.segments.length === 1) await this.seal();
      return this.segments[0];
    });
    if (!segment) return;
    const { file, since, until } = segment;
    const bytes = await readFile(file).catch((error: unknown) => {
      if (codeOf(error) !== 'ENOENT') throw error;
      return Buffer.alloc(0);
    });
    const read = parseSpoolFile(bytes);
    if (read === null) {
      log.error(`${file} was written by a later release, and is left for it.`);
      return this.forget(segment);
    }
    const isWhole = read.damagedBytes === 0 && read.batches.length >= segment.batches;
    if (!isWhole) log.error(`${file} is damaged. Its ${read.batches.length} whole batches are replayed.`);
    await deliver({
      batches: read.batches.map(unpackBatch),
      damaged: isWhole ? null : { from: since, to: Math.max(since, until) },
    });
    await this.remove(segment);
  }

  close(): Promise<void> {
    return this.inTurn(() => this.seal());
  }

  private inTurn<Result>(work: () => Promise<Result>): Promise<Result> {
    const done = this.lastInLine.then(work);
    this.lastInLine = done.catch(() => undefined);
    return done;
  }

  private async tail(openedAt: number): Promise<[FileHandle, Segment]> {
    const last = this.segments.at(-1);
    if (this.writing && last) return [this.writing, last];
    // The clock may have been set back.
    const since = (this.lastName = Math.max(openedAt, this.lastName + 1));
    const file = path.join(this.directory, spoolFileName(since));
    this.writing = await open(file, 'ax', 0o600);
    const segment = { file, since, until: since, bytes: 0, batches: 0 };
    this.segments.push(segment);
    return [this.writing, segment];
  }

  private async seal(): Promise<void> {
    const { writing } = this;
    this.writing = undefined;
    // What it holds is synced already.
    await writing?.close().catch(() => undefined);
  }

  private async remove(segment: Segment): Promise<void> {
    await rm(segment.file, { force: true });
    this.forget(segment);
  }

  private forget(segment: Segment): void {
    this.segments.splice(this.segments.indexOf(segment), 1);
    this.bytes -= segment.bytes;
    this.batches -= segment.batches;
  }
}
