import { brotliCompressSync, brotliDecompressSync, constants } from 'node:zlib';
import type { Loss, Sample } from '#libs/domain';

export interface SenderMessages {
  address: string;
  /** Syslog lines, RADIUS packets or decoded flow records, with one character per byte. */
  messages: string[];
  /** For each message, the milliseconds from `openedAt` to its arrival. */
  delays: number[];
  filtered: number;
  losses?: Loss[];
  /** Absent for the first shard of one. */
  shard?: number;
}

export interface Batch {
  id: string;
  openedAt: number;
  senders: SenderMessages[];
  samples: Sample[];
}

/**
 * A batch as the data of a job, which is named for its channel. Compressing costs less than moving the plain
 * text through Redis and its disk would. Queued jobs outlive a release: change the version with the shape.
 */
export interface PackedBatch extends Omit<Batch, 'senders'> {
  version: number;
  senders: (Omit<SenderMessages, 'messages'> & { lengths: number[] })[];
  /** Every message in turn, through Brotli and base64. */
  content: string;
}

const VERSION = 1;
const FASTEST = { chunkSize: 128 * 1024, params: { [constants.BROTLI_PARAM_QUALITY]: 0 } };

export function packBatch({ senders, ...batch }: Batch): PackedBatch {
  const text = senders.map(({ messages }) => messages.join('')).join('');
  return {
    ...batch,
    version: VERSION,
    senders: senders.map(({ messages, ...sender }) => ({
      ...sender,
      lengths: messages.map(({ length }) => length),
    })),
    content: brotliCompressSync(Buffer.from(text, 'latin1'), FASTEST).toString('base64'),
  };
}

function decompress(content: string): string {
  try {
    return brotliDecompressSync(Buffer.from(content, 'base64'), { chunkSize: 512 * 1024 }).toString('latin1');
  } catch {
    throw new RangeError('the content of the batch is damaged');
  }
}

export function unpackBatch({ version, content, senders, ...batch }: PackedBatch): Batch {
  if (version !== VERSION) throw new RangeError(`this release cannot read a batch of version ${version}`);
  const text = decompress(content);
  let at = 0;
  const next = (length: number): string => text.slice(at, (at += length));
  return {
    ...batch,
    senders: senders.map(({ lengths, ...sender }) => ({ ...sender, messages: lengths.map(next) })),
  };
}
