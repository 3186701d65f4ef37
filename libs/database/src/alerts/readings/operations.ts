// What alert rules read of maintenance and of sign-ins.
import type { EntityManager } from 'typeorm';
import { run } from '../../sql/parameters';
import { MAINTENANCE_LOCK } from '../../sql/transactions';
import type { RunOrder } from '../../storage/maintenance-runs';
import { millis } from '../alert-table';

export interface LastRun extends Pick<RunOrder, 'action' | 'period'> {
  finishedAt: number;
  /** Null if it went well. */
  error: string | null;
  /** The schedule has asked for this at some time. */
  scheduled: boolean;
  /** Some run is under way now. Its lock tells, since one whose process died is still marked as running. */
  busy: boolean;
}

/** The last finished run of the routine, and of each thing that was done to a period by hand. */
export function lastMaintenanceRuns(manager: EntityManager): Promise<LastRun[]> {
  return manager.query(
    `SELECT DISTINCT ON (action, period) action, period, error, ${millis('finished_at')} AS "finishedAt",
       bool_or(requested_by IS NULL) OVER (PARTITION BY action, period) AS scheduled,
       EXISTS (
         SELECT FROM pg_locks l JOIN pg_database d ON d.oid = l.database AND d.datname = current_database()
         WHERE locktype = 'advisory' AND granted AND classid = $1 AND objid = $2
       ) AND EXISTS (SELECT FROM maintenance_runs WHERE finished_at IS NULL AND status = 'running') AS busy
     FROM maintenance_runs WHERE finished_at IS NOT NULL AND NOT dry_run ORDER BY action, period, finished_at DESC`,
    MAINTENANCE_LOCK,
  );
}

export interface FailedSignIns {
  /** One of the two is null. */
  address: string | null;
  username: string | null;
  failures: number;
}

/**
 * By address, and by user where several addresses tried. A name that no user has is never given: it may be a
 * password, typed in the wrong field.
 */
export function failedSignInsSince(
  manager: EntityManager,
  since: number,
  fewest: number,
): Promise<FailedSignIns[]> {
  return run(manager, (p) => {
    const [recent, enough] = [`at >= ${p.time(since)}`, `count(*) >= ${p.add(fewest, 'integer')}`];
    return `SELECT address, NULL AS username, count(*)::integer AS failures FROM sign_in_failures
      WHERE ${recent} GROUP BY address HAVING ${enough}
      UNION ALL
      SELECT NULL, username, count(*)::integer FROM sign_in_failures JOIN users ON lower(username) = name
      WHERE ${recent} GROUP BY username HAVING ${enough} AND count(DISTINCT address) > 1
      ORDER BY failures DESC`;
  });
}
