/*
 * A spool file is "HBSPOOL", a version byte, and frames:
 *
 *     4 bytes  FF 48 42 FE, which UTF-8 never holds, so a reader finds the next frame after damage
 *     4 bytes  the length of the content, big-endian
 *     8 bytes  the start of the content's SHA-256
 *     content  a packed batch, as JSON
 *
 * Files outlive a release: change the version with the shape of a frame or of a packed batch.
 */
import { createHash } from 'node:crypto';
import { type Batch, packBatch, type PackedBatch } from '#libs/queue';

const NAME = Buffer.from('HBSPOOL');
const VERSION = 1;
export const FILE_HEADER = Buffer.concat([NAME, Buffer.of(VERSION)]);

const MARK = Buffer.of(0xff, 0x48, 0x42, 0xfe);
const FRAME_HEADER_BYTES = 16;

const checksumOf = (content: Buffer): Buffer => createHash('sha256').update(content).digest().subarray(0, 8);

export function frameOf(batch: Batch): Buffer {
  const content = Buffer.from(JSON.stringify(packBatch(batch)));
  const length = Buffer.alloc(4);
  length.writeUInt32BE(content.length);
  return Buffer.concat([MARK, length, checksumOf(content), content]);
}

export interface SpoolFile {
  batches: PackedBatch[];
  /** Bytes that are part of no whole frame: a torn write, or a failing disk. */
  damagedBytes: number;
}

function contentAt(bytes: Buffer, at: number): Buffer | null {
  const start = at + FRAME_HEADER_BYTES;
  if (start > bytes.length) return null;
  const length = bytes.readUInt32BE(at + 4);
  const content = bytes.subarray(start, start + length);
  return content.length === length && checksumOf(content).equals(bytes.subarray(at + 8, start))
    ? content
    : null;
}

/** Null for a file of a later release. */
export function parseSpoolFile(bytes: Buffer): SpoolFile | null {
  if (bytes.subarray(0, NAME.length).equals(NAME) && (bytes[NAME.length] ?? 0) > VERSION) return null;
  const batches: PackedBatch[] = [];
  let damagedBytes = Math.max(0, bytes.length - FILE_HEADER.length);
  for (let at = bytes.indexOf(MARK); at >= 0; at = bytes.indexOf(MARK, at)) {
    const content = contentAt(bytes, at);
    if (content === null) {
      at++;
      continue;
    }
    batches.push(JSON.parse(content.toString()) as PackedBatch);
    at += FRAME_HEADER_BYTES + content.length;
    damagedBytes -= FRAME_HEADER_BYTES + content.length;
  }
  return { batches, damagedBytes };
}
