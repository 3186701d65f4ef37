import { Injectable } from '@nestjs/common';
import { DataSource } from 'typeorm';
import type { VolumeDirectory } from '#libs/archive';
import { changing, managerOf } from '../sql/changing';

export interface Volume extends VolumeDirectory {
  id: number;
  /** Whether new days may go there. */
  accepting: boolean;
  limitBytes: number | null;
  usedBytes: number;
  periods: number;
}

export type VolumeChange = Partial<Pick<Volume, 'path' | 'accepting' | 'limitBytes'>>;

@Injectable()
export class Volumes {
  constructor(private readonly database: DataSource) {}

  list(): Promise<Volume[]> {
    return managerOf(this.database).query(
      `SELECT id, mark, path, accepting, limit_bytes::float8 AS "limitBytes",
        (SELECT count(*) FROM storage_periods WHERE volume_id = v.id)::integer AS periods,
        (SELECT coalesce(sum(bytes), 0) FROM storage_periods JOIN archive_files USING (period) WHERE volume_id = v.id)::float8 AS "usedBytes"
      FROM archive_volumes v ORDER BY id`,
    );
  }

  async add({ path, mark }: VolumeDirectory, limitBytes: number | null): Promise<void> {
    await managerOf(this.database).query(
      'INSERT INTO archive_volumes (path, mark, limit_bytes) VALUES ($1, $2, $3) ON CONFLICT DO NOTHING',
      [path, mark, limitBytes],
    );
  }

  async change(id: number, { path, accepting, limitBytes }: VolumeChange): Promise<void> {
    await managerOf(this.database).query(
      `UPDATE archive_volumes SET path = coalesce($2, path), accepting = coalesce($3, accepting),
        limit_bytes = CASE WHEN $4 THEN $5 ELSE limit_bytes END WHERE id = $1`,
      [id, path, accepting, limitBytes !== undefined, limitBytes],
    );
  }

  /** False if it holds anything, or files there are being written or wait to be deleted. */
  remove(id: number): Promise<boolean> {
    return changing(this.database, async (manager) => {
      const [, removed] = await manager.query<[unknown, number]>(
        `DELETE FROM archive_volumes WHERE id = $1 AND NOT EXISTS (SELECT FROM storage_periods WHERE volume_id = $1)
          AND NOT EXISTS (SELECT FROM archive_loose_ends WHERE volume_id = $1)`,
        [id],
      );
      return removed > 0;
    });
  }
}
