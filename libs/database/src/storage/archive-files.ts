import type { EntityManager } from 'typeorm';
import type { ArchiveFile } from '#libs/archive';
import type { StoragePeriod, TimeRange } from '#libs/domain';
import { type Columns, insert, numberOrNull, run, sqlRange, type Timestamp } from '../sql/parameters';

interface FileRow extends Pick<ArchiveFile, 'name' | 'content' | 'sha256' | 'blocks'> {
  from: Timestamp;
  to: Timestamp;
  earliestStart: Timestamp | null;
  rows: string;
  bytes: string;
}

/** A period's files, earliest first. With a range, only those of its own records that ended in it. */
export async function archiveFiles(
  manager: EntityManager,
  period: StoragePeriod,
  ended?: TimeRange,
): Promise<ArchiveFile[]> {
  const rows = await run<FileRow>(
    manager,
    (
      p,
    ) => `SELECT name, content, lower(covers) AS "from", upper(covers) AS "to", earliest_start AS "earliestStart",
        rows, bytes, sha256, blocks
      FROM archive_files WHERE period = ${p.add(period.name, 'text')}
        ${ended ? `AND content = ${p.add(period.kind, 'text')} AND covers && ${p.range(ended)}` : ''}
      ORDER BY lower(covers), name`,
  );
  return rows.map((row) => ({
    ...row,
    from: Number(row.from),
    to: Number(row.to),
    earliestStart: numberOrNull(row.earliestStart),
    rows: Number(row.rows),
    bytes: Number(row.bytes),
  }));
}

/** Makes these the period's files. */
export async function replaceArchiveFiles(
  manager: EntityManager,
  period: StoragePeriod,
  files: readonly ArchiveFile[],
): Promise<void> {
  const columns: Columns<ArchiveFile> = {
    period: ['text', () => period.name],
    name: ['text', (file) => file.name],
    content: ['text', (file) => file.content],
    covers: ['tstzrange', sqlRange],
    earliest_start: ['timestamptz', (file) => file.earliestStart],
    rows: ['bigint', (file) => file.rows],
    bytes: ['bigint', (file) => file.bytes],
    sha256: ['text', (file) => file.sha256],
    blocks: ['jsonb', (file) => JSON.stringify(file.blocks)],
  };
  await manager.query('DELETE FROM archive_files WHERE period = $1', [period.name]);
  await insert(manager, 'archive_files', columns, files);
}

export interface LooseEnds {
  volumeId: number;
  period: string;
  names: string[];
}

export async function noteLooseEnds(
  manager: EntityManager,
  { volumeId, period, names }: LooseEnds,
): Promise<void> {
  await manager.query(
    'INSERT INTO archive_loose_ends SELECT $1, $2, unnest($3::text[]) ON CONFLICT DO NOTHING',
    [volumeId, period, names],
  );
}

export const looseEnds = (manager: EntityManager): Promise<LooseEnds[]> =>
  manager.query(
    'SELECT volume_id AS "volumeId", period, array_agg(name) AS names FROM archive_loose_ends GROUP BY volume_id, period',
  );

export async function clearLooseEnds(manager: EntityManager, { volumeId, period }: LooseEnds): Promise<void> {
  await manager.query('DELETE FROM archive_loose_ends WHERE volume_id = $1 AND period = $2', [
    volumeId,
    period,
  ]);
}
