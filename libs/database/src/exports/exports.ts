import { Injectable } from '@nestjs/common';
import { DataSource } from 'typeorm';
import { type Page, pageOf, type Position } from '../sql/page';
import { type Parameters, run } from '../sql/parameters';
import { carries } from '../cases/cases';
import { changing, managerOf } from '../sql/changing';
import {
  EXPORT_ROW,
  type ExportOrder,
  type ExportProgress,
  type ExportRecord,
  type ExportRow,
  type ExportRun,
  toExport,
} from './export-record';

const UNFINISHED = "state IN ('queued', 'running')";

const withId = (p: Parameters, id: string): string => `id = ${p.add(id, 'uuid')}`;

/** A run that was cancelled, deleted or replaced changes nothing. */
const stillRunning = (p: Parameters, { id, run }: ExportRun): string =>
  `${withId(p, id)} AND run = ${p.add(run, 'integer')} AND state = 'running'`;

/** Exports and their history. A change resolves to null if the export was in no state for it. */
@Injectable()
export class Exports {
  constructor(private readonly database: DataSource) {}

  /** Null if the user has `mostUnfinished` already. */
  add(order: ExportOrder, mostUnfinished: number): Promise<ExportRecord | null> {
    return changing(this.database, async (manager) => {
      // One user's requests take turns, so that they cannot pass the limit together.
      await manager.query('SELECT FROM users WHERE id = $1 FOR NO KEY UPDATE', [order.userId]);
      return this.change((p) => {
        const user = p.add(order.userId, 'integer');
        return `INSERT INTO exports (user_id, username, kind, format, filter, columns, time_zone, reference, layout, report)
          SELECT ${user}, ${p.add(order.username, 'text')}, ${p.add(order.kind, 'text')}, ${p.add(order.format, 'text')},
            ${p.add(JSON.stringify(order.filter), 'json')}, ${p.add(order.columns, 'text[]')},
            ${p.add(order.timeZone, 'text')}, ${p.add(order.reference, 'text')},
            ${p.add(order.layout && JSON.stringify(order.layout), 'json')}, ${p.add(order.report, 'text')}
          WHERE (SELECT count(*) FROM exports WHERE user_id = ${user} AND ${UNFINISHED}) < ${p.add(mostUnfinished, 'integer')}`;
      });
    });
  }

  async withId(id: string): Promise<ExportRecord | null> {
    return (await this.select((p) => withId(p, id)))[0] ?? null;
  }

  /** Latest first; everyone's if `userId` is undefined. */
  async list(userId: number | undefined, after: Position | null, limit: number): Promise<Page<ExportRecord>> {
    const found = await this.select((p) => {
      const whose = userId === undefined ? 'true' : `user_id = ${p.add(userId, 'integer')}`;
      const page = after ? `(created_at, id) < (${p.time(after.at)}, ${p.add(after.tie, 'uuid')})` : 'true';
      return `${whose} AND ${page} ORDER BY created_at DESC, id DESC LIMIT ${limit + 1}`;
    });
    return pageOf(found, limit, ({ createdAt, id }) => ({ at: createdAt, tie: id }));
  }

  /** Oldest first. */
  unfinished(): Promise<ExportRecord[]> {
    return this.select(() => `${UNFINISHED} ORDER BY created_at`);
  }

  /** Those of these exports whose file is being written, or can be downloaded. */
  withFiles(ids: string[]): Promise<ExportRecord[]> {
    return this.select(
      (p) =>
        `id = ANY(${p.add(ids, 'uuid[]')}) AND (state = 'running' OR expires_at > ${p.time(Date.now())})`,
    );
  }

  /** Begins a run, from the first row. Finding it running means that the last run crashed. */
  start(id: string): Promise<ExportRecord | null> {
    return this.change(
      (
        p,
      ) => `UPDATE exports SET state = 'running', run = run + 1, crashes = crashes + (state = 'running')::integer,
        row_count = 0, progress = 0, started_at = now() WHERE ${withId(p, id)} AND ${UNFINISHED}`,
    );
  }

  advance(current: ExportRun, { rows, progress }: ExportProgress): Promise<ExportRecord | null> {
    return this.change(
      (p) => `UPDATE exports SET row_count = ${p.add(rows, 'bigint')}, progress = ${p.add(progress, 'float8')}
        WHERE ${stillRunning(p, current)}`,
    );
  }

  putBack(current: ExportRun): Promise<ExportRecord | null> {
    return this.change(
      (p) => `UPDATE exports SET state = 'queued', row_count = 0, progress = 0, started_at = NULL
        WHERE ${stillRunning(p, current)}`,
    );
  }

  finish(
    current: ExportRun,
    file: { rows: number; bytes: number; sha256: string; expiresAt: number },
  ): Promise<ExportRecord | null> {
    return this.change(
      (
        p,
      ) => `UPDATE exports SET state = 'done', progress = 1, finished_at = now(), row_count = ${p.add(file.rows, 'bigint')},
        bytes = ${p.add(file.bytes, 'bigint')}, sha256 = ${p.add(file.sha256, 'text')}, expires_at = ${p.time(file.expiresAt)}
        WHERE ${stillRunning(p, current)}`,
    );
  }

  fail(current: ExportRun, error: string): Promise<ExportRecord | null> {
    return this.change(
      (p) => `UPDATE exports SET state = 'failed', finished_at = now(), error = ${p.add(error, 'text')}
        WHERE ${stillRunning(p, current)}`,
    );
  }

  cancel(id: string, reason: string): Promise<ExportRecord | null> {
    return this.change(
      (p) => `UPDATE exports SET state = 'cancelled', finished_at = now(), error = ${p.add(reason, 'text')}
        WHERE ${withId(p, id)} AND ${UNFINISHED}`,
    );
  }

  /** Its line stays. */
  expire(id: string): Promise<ExportRecord | null> {
    return this.change(
      (p) =>
        `UPDATE exports SET expires_at = least(expires_at, ${p.time(Date.now())}) WHERE ${withId(p, id)}`,
    );
  }

  remove(id: string): Promise<ExportRecord | null> {
    return this.change((p) => `DELETE FROM exports WHERE ${withId(p, id)}`);
  }

  /** Latest first. */
  ofCase(reference: string): Promise<ExportRecord[]> {
    return this.select((p) => `${carries(p, reference)} ORDER BY created_at DESC, id DESC`);
  }

  private async select(where: (p: Parameters) => string): Promise<ExportRecord[]> {
    const sql = (p: Parameters): string => `SELECT ${EXPORT_ROW} FROM exports WHERE ${where(p)}`;
    return (await run<ExportRow>(managerOf(this.database), sql)).map(toExport);
  }

  private async change(statement: (p: Parameters) => string): Promise<ExportRecord | null> {
    const [row] = await changing(this.database, (manager) =>
      run<ExportRow>(
        manager,
        (p) => `WITH changed AS (${statement(p)} RETURNING *) SELECT ${EXPORT_ROW} FROM changed`,
      ),
    );
    return row ? toExport(row) : null;
  }
}
