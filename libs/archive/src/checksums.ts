// Parquet as DuckDB writes it has no checksums, and a changed byte can read as another port or address.
// So no byte is believed before it has been checked against the digests that PostgreSQL keeps.
import { createHash } from 'node:crypto';
import { createReadStream } from 'node:fs';
import { stat } from 'node:fs/promises';
import { LRUCache } from 'lru-cache';
import { codeOf, MINUTE } from '#libs/domain';
import type { ArchiveFile, Block } from './archive-file';
import { type Engine, literal } from './engine';

const DIGEST_LENGTH = 24;

async function sha256Of(file: string, part?: Pick<Block, 'start' | 'end'>): Promise<string> {
  const hash = createHash('sha256');
  const range = part && { start: part.start, end: part.end - 1 };
  for await (const chunk of createReadStream(file, { highWaterMark: 2 ** 20, ...range }))
    hash.update(chunk as Buffer);
  return hash.digest('hex');
}

const digestOf = async (file: string, part: Pick<Block, 'start' | 'end'>): Promise<string> =>
  (await sha256Of(file, part)).slice(0, DIGEST_LENGTH);

type RowGroup = { end: number } & NonNullable<Block['holds']>;

/** The size and checksums of a file that has just been written. */
export async function measureFile(
  engine: Engine,
  file: string,
): Promise<Pick<ArchiveFile, 'bytes' | 'sha256' | 'blocks'>> {
  const edge = (side: string, column: string): string =>
    `any_value(stats_${side}_value) FILTER (path_in_schema = '${column}')`;
  const groups = await engine.all<RowGroup | { end: number; firstIp: null }>(`
    SELECT max(coalesce(dictionary_page_offset, data_page_offset) + total_compressed_size)::DOUBLE AS "end",
      epoch_ms(${edge('min', 'ended')}::TIMESTAMPTZ)::DOUBLE AS "from", epoch_ms(${edge('max', 'ended')}::TIMESTAMPTZ)::DOUBLE AS "to",
      ${edge('min', 'public_ip')} AS "firstIp", ${edge('max', 'public_ip')} AS "lastIp"
    FROM parquet_metadata(${literal(file)}) GROUP BY row_group_id ORDER BY row_group_id`);
  const { size } = await stat(file);
  const blocks: Block[] = [];
  for (const { end, ...holds } of [...groups, { end: size, firstIp: null }]) {
    const part = { start: blocks.at(-1)?.end ?? 0, end };
    blocks.push({ ...part, digest: await digestOf(file, part), ...(holds.firstIp !== null && { holds }) });
  }
  return { bytes: size, sha256: await sha256Of(file), blocks };
}

/** Thrown for a file that is not as it was written. */
class DamagedFile extends Error {}

async function statOf(file: string, { bytes }: ArchiveFile): Promise<string> {
  const found = await stat(file).catch((error: unknown) => {
    throw codeOf(error) === 'ENOENT' ? new DamagedFile(`${file} is missing`) : error;
  });
  if (found.size !== bytes)
    throw new DamagedFile(`${file} is damaged: it has ${found.size} bytes, not ${bytes}`);
  return `${found.ino} ${found.mtimeMs} ${found.ctimeMs}`;
}

const mismatch = (file: string): DamagedFile =>
  new DamagedFile(`${file} is damaged: its checksum does not match`);

/** Pages of one search come back to the same blocks. */
const checked = new LRUCache<string, true>({ max: 20_000, ttl: MINUTE });

/** Checks the blocks that a read could take rows from. */
export async function checkBlocks(
  file: string,
  listed: ArchiveFile,
  needed: (holds: NonNullable<Block['holds']>) => boolean = () => true,
): Promise<void> {
  const version = await statOf(file, listed);
  for (const block of listed.blocks) {
    const key = `${file} ${version} ${block.digest}`;
    if ((block.holds && !needed(block.holds)) || checked.has(key)) continue;
    if ((await digestOf(file, block)) !== block.digest) throw mismatch(file);
    checked.set(key, true);
  }
}

export async function checkWhole(file: string, listed: ArchiveFile): Promise<void> {
  await statOf(file, listed);
  if ((await sha256Of(file)) !== listed.sha256) throw mismatch(file);
}
