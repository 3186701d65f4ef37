import { Injectable } from '@nestjs/common';
import { DataSource } from 'typeorm';
import type { Verdict } from '#libs/domain';
import type { RequestFile } from '#libs/requests';
import { carries } from '../cases/cases';
import { changing, managerOf } from '../sql/changing';
import { type Page, pageOf, type Position } from '../sql/page';
import { numberOrNull, type Parameters, run, type Timestamp } from '../sql/parameters';

export type BulkCounts = Partial<Record<Verdict | 'error', number>>;

export interface BulkLookup {
  id: string;
  userId: number | null;
  username: string;
  file: RequestFile & { name: string; sha256: string };
  state: 'queued' | 'running' | 'done' | 'failed' | 'cancelled';
  answered: number;
  counts: BulkCounts;
  answerBytes: number;
  error: string | null;
  createdAt: number;
  finishedAt: number | null;
}

type Row = Omit<BulkLookup, 'createdAt' | 'finishedAt'> & {
  createdAt: Timestamp;
  finishedAt: Timestamp | null;
};

const ROW = `id, user_id AS "userId", username, file, state, answered, counts, answer_bytes::float8 AS "answerBytes",
  error, created_at AS "createdAt", finished_at AS "finishedAt"`;
const UNFINISHED = "state IN ('queued', 'running')";

const toBulk = (row: Row): BulkLookup => ({
  ...row,
  createdAt: Number(row.createdAt),
  finishedAt: numberOrNull(row.finishedAt),
});

/** Files of requests, and how far each has got. A change resolves to null if it was in no state for it. */
@Injectable()
export class BulkLookups {
  constructor(private readonly database: DataSource) {}

  /** Inside a change, the user's other uploads wait until it ends, so that they cannot pass a limit together. */
  async unfinishedOf(userId: number): Promise<number> {
    await managerOf(this.database).query('SELECT FROM users WHERE id = $1 FOR NO KEY UPDATE', [userId]);
    return (await this.select((p) => `user_id = ${p.add(userId, 'integer')} AND ${UNFINISHED}`)).length;
  }

  add({
    id,
    userId,
    username,
    file,
  }: Pick<BulkLookup, 'id' | 'userId' | 'username' | 'file'>): Promise<unknown> {
    return managerOf(this.database).query(
      'INSERT INTO bulk_lookups (id, user_id, username, file, row_count, reference) VALUES ($1, $2, $3, $4, $5, $6)',
      [id, userId, username, JSON.stringify(file), file.rows, file.reading.reference ?? null],
    );
  }

  async ownedBy(userId: number, id: string): Promise<BulkLookup | undefined> {
    return (
      await this.select((p) => `id = ${p.add(id, 'uuid')} AND user_id = ${p.add(userId, 'integer')}`)
    )[0];
  }

  /** Latest first. */
  async list(userId: number, after: Position | null, limit: number): Promise<Page<BulkLookup>> {
    const found = await this.select((p) => {
      const page = after ? `(created_at, id) < (${p.time(after.at)}, ${p.add(after.tie, 'uuid')})` : 'true';
      return `user_id = ${p.add(userId, 'integer')} AND ${page} ORDER BY created_at DESC, id DESC LIMIT ${limit + 1}`;
    });
    return pageOf(found, limit, ({ createdAt, id }) => ({ at: createdAt, tie: id }));
  }

  /** Latest first. */
  ofCase(reference: string): Promise<BulkLookup[]> {
    return this.select((p) => `${carries(p, reference)} ORDER BY created_at DESC, id DESC`);
  }

  /** The one that has waited longest for a turn, so that a small file does not wait for a large one to end. */
  async next(): Promise<BulkLookup | undefined> {
    return (await this.select(() => `${UNFINISHED} ORDER BY advanced_at NULLS FIRST, created_at LIMIT 1`))[0];
  }

  /** It counts only if nobody has moved on from `from`, so no row is counted twice. */
  advance(
    from: BulkLookup,
    { answered, counts, answerBytes }: Pick<BulkLookup, 'answered' | 'counts' | 'answerBytes'>,
  ): Promise<BulkLookup | null> {
    const isDone = answered === from.file.rows;
    return this.change(
      (
        p,
      ) => `SET answered = ${p.add(answered, 'integer')}, counts = ${p.add(JSON.stringify(counts), 'jsonb')},
          answer_bytes = ${p.add(answerBytes, 'bigint')}, advanced_at = now(),
          ${isDone ? "state = 'done', finished_at = now()" : "state = 'running'"}
        WHERE id = ${p.add(from.id, 'uuid')} AND answered = ${p.add(from.answered, 'integer')} AND ${UNFINISHED}`,
    );
  }

  stop(id: string, state: 'failed' | 'cancelled', reason: string): Promise<BulkLookup | null> {
    return this.change(
      (p) => `SET state = ${p.add(state, 'text')}, error = ${p.add(reason, 'text')}, finished_at = now()
        WHERE id = ${p.add(id, 'uuid')} AND ${UNFINISHED}`,
    );
  }

  async remove(id: string): Promise<void> {
    await managerOf(this.database).query('DELETE FROM bulk_lookups WHERE id = $1', [id]);
  }

  private async select(where: (p: Parameters) => string): Promise<BulkLookup[]> {
    const sql = (p: Parameters): string => `SELECT ${ROW} FROM bulk_lookups WHERE ${where(p)}`;
    return (await run<Row>(managerOf(this.database), sql)).map(toBulk);
  }

  private async change(update: (p: Parameters) => string): Promise<BulkLookup | null> {
    const [row] = await changing(this.database, (manager) =>
      run<Row>(
        manager,
        (p) => `WITH changed AS (UPDATE bulk_lookups ${update(p)} RETURNING *) SELECT ${ROW} FROM changed`,
      ),
    );
    return row ? toBulk(row) : null;
  }
}
