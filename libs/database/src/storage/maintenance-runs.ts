import { Injectable } from '@nestjs/common';
import type { Client } from 'pg';
import { DataSource, type EntityManager } from 'typeorm';
import type { PeriodAction } from '#libs/domain';
import { managerOf } from '../sql/changing';
import { type Page, pageOf, type Position } from '../sql/page';
import { run, sqlTime } from '../sql/parameters';
import { MAINTENANCE_LOCK } from '../sql/transactions';

export const RUN_STATUSES = ['queued', 'running', 'done', 'failed'] as const;
export const STEP_OUTCOMES = ['done', 'planned', 'failed'] as const;

export interface RunStep {
  action: string;
  /** A day, a year, or a kind of record. */
  target: string;
  outcome: (typeof STEP_OUTCOMES)[number];
  message: string;
}

export interface RunOrder {
  /** `maintain` is the whole routine. */
  action: 'maintain' | PeriodAction;
  period: string | null;
  dryRun: boolean;
  /** Null for the schedule. */
  requestedBy: string | null;
}

export interface RunProgress {
  doing: string | null;
  /** Of what it is doing, from 0 to 1. */
  progress: number | null;
  steps: RunStep[];
}

export interface MaintenanceRun extends RunOrder, RunProgress {
  id: string;
  status: (typeof RUN_STATUSES)[number];
  requestedAt: Date;
  startedAt: Date | null;
  finishedAt: Date | null;
  attempts: number;
  error: string | null;
}

export interface LatestRoutine {
  failed: boolean;
  succeededAt: Date | null;
}

const FIELDS = `id, action, period, dry_run AS "dryRun", requested_by AS "requestedBy", doing, progress, steps, status,
  requested_at AS "requestedAt", started_at AS "startedAt", finished_at AS "finishedAt", attempts, error`;

/** The queue of maintenance, and its history. It is in PostgreSQL, so that a run needs no other server. */
@Injectable()
export class MaintenanceRuns {
  constructor(private readonly database: DataSource) {}

  /** An order that is already waiting is not queued twice. */
  async request({ action, period, dryRun, requestedBy }: RunOrder): Promise<MaintenanceRun> {
    const [queued] = await managerOf(this.database).query<[MaintenanceRun]>(
      `WITH same AS (
        SELECT * FROM maintenance_runs WHERE finished_at IS NULL AND status = 'queued'
          AND (action, period, dry_run, requested_by) IS NOT DISTINCT FROM ($1, $2::text, $3, $4::text)
          AND requested_at = (SELECT max(requested_at) FROM maintenance_runs) LIMIT 1
      ), added AS (
        INSERT INTO maintenance_runs (action, period, dry_run, requested_by)
        SELECT $1, $2, $3, $4 WHERE NOT EXISTS (SELECT FROM same) RETURNING *
      ) SELECT ${FIELDS} FROM (TABLE same UNION ALL TABLE added) either`,
      [action, period, dryRun, requestedBy],
    );
    return queued;
  }

  async find(id: string): Promise<MaintenanceRun | undefined> {
    return (
      await this.database.query<MaintenanceRun[]>(`SELECT ${FIELDS} FROM maintenance_runs WHERE id = $1`, [
        id,
      ])
    )[0];
  }

  /** Latest first. */
  async list(after: Position | null, limit: number): Promise<Page<MaintenanceRun>> {
    const rows = await run<MaintenanceRun>(
      this.database.manager,
      (p) => `SELECT ${FIELDS} FROM maintenance_runs
        ${after ? `WHERE (requested_at, id) < (${p.time(after.at)}, ${p.add(after.tie, 'uuid')})` : ''}
        ORDER BY requested_at DESC, id DESC LIMIT ${limit + 1}`,
    );
    return pageOf(rows, limit, ({ requestedAt, id }) => ({ at: Number(requestedAt), tie: id }));
  }

  /** Earliest first. */
  unfinished(): Promise<MaintenanceRun[]> {
    return managerOf(this.database).query(
      `SELECT ${FIELDS} FROM maintenance_runs WHERE finished_at IS NULL ORDER BY requested_at, id`,
    );
  }

  /** Whether a run of the schedule has begun since a moment, and come to its end. */
  async scheduleRanSince(at: number): Promise<boolean> {
    const rows = await this.database.query<unknown[]>(
      'SELECT FROM maintenance_runs WHERE requested_by IS NULL AND started_at >= $1 AND finished_at IS NOT NULL LIMIT 1',
      [sqlTime(at)],
    );
    return rows.length > 0;
  }

  /** How the routine last ended, whoever asked for it. A dry run does not count. */
  async latestRoutine(): Promise<LatestRoutine> {
    const [latest] = await this.database.query<[LatestRoutine]>(
      `SELECT coalesce((array_agg(status = 'failed' ORDER BY finished_at DESC))[1], false) AS failed,
         max(finished_at) FILTER (WHERE status = 'done') AS "succeededAt"
       FROM maintenance_runs WHERE action = 'maintain' AND NOT dry_run AND finished_at IS NOT NULL`,
    );
    return latest;
  }

  async begin(id: string): Promise<void> {
    await this.database.query(
      `UPDATE maintenance_runs SET status = 'running', started_at = coalesce(started_at, now()), attempts = attempts + 1 WHERE id = $1`,
      [id],
    );
  }

  async advance(id: string, { doing, progress, steps }: RunProgress): Promise<void> {
    await this.database.query(
      `UPDATE maintenance_runs SET doing = $2, progress = $3, steps = $4 WHERE id = $1 AND status = 'running'`,
      [id, doing, progress, JSON.stringify(steps)],
    );
  }

  async finish(id: string, steps: RunStep[], error: string | null): Promise<void> {
    await this.database.query(
      `UPDATE maintenance_runs SET status = $2, error = $3, steps = $4, doing = NULL, progress = NULL, finished_at = now() WHERE id = $1`,
      [id, error === null ? 'done' : 'failed', error, JSON.stringify(steps)],
    );
  }

  /** For an orderly stop, which does not count as an attempt. */
  async putBack(id: string): Promise<void> {
    await this.database.query(
      `UPDATE maintenance_runs SET status = 'queued', doing = NULL, progress = NULL, attempts = attempts - 1 WHERE id = $1`,
      [id],
    );
  }

  /** Keeps 90 days, but only one day of the schedule's runs that found nothing to do. */
  async forgetOld(): Promise<void> {
    await this.database.query(`DELETE FROM maintenance_runs WHERE finished_at < now() - interval '90 days'
      OR finished_at < now() - interval '1 day' AND requested_by IS NULL AND steps = '[]'`);
  }

  /**
   * Runs work on a connection that holds the maintenance lock; false if another holds it. All that changes the
   * catalogue goes through that connection, so whoever loses the lock can change nothing more.
   */
  async exclusively(signal: AbortSignal, work: (manager: EntityManager) => Promise<void>): Promise<boolean> {
    const runner = this.database.createQueryRunner();
    try {
      const [{ locked, pid }] = (await runner.query(
        'SELECT pg_try_advisory_lock($1, $2) AS locked, pg_backend_pid() AS pid',
        MAINTENANCE_LOCK,
      )) as [{ locked: boolean; pid: number }];
      if (!locked) return false;
      const client = (await runner.connect()) as Client;
      const cancel = (): void =>
        void this.database.query('SELECT pg_cancel_backend($1)', [pid]).catch(() => undefined);
      signal.addEventListener('abort', cancel);
      try {
        // The check frees the lock within a second of this process's death, even in the middle of a long statement.
        await runner.query(`SET client_connection_check_interval = '1s'; SET timezone = 'UTC'; SET datestyle = 'ISO';
          SET jit = off; SET max_parallel_workers_per_gather = 0; SET statement_timeout = 0; SET idle_session_timeout = 0`);
        await work(runner.manager);
        return true;
      } finally {
        signal.removeEventListener('abort', cancel);
        // Closing the connection gives up the lock, its settings and its temporary tables at once.
        await client.end();
      }
    } finally {
      await runner.release();
    }
  }
}
