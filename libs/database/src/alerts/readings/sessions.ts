// What alert rules read of NASes and their sessions.
import type { EntityManager } from 'typeorm';
import type { TimeRange } from '#libs/domain';
import { run } from '../../sql/parameters';
import { millis } from '../alert-table';

/** Each NAS's latest Accounting-On or -Off in the range. */
export function nasRestartsIn(
  manager: EntityManager,
  { from, to }: TimeRange,
): Promise<{ nas: string; at: number }[]> {
  return run(
    manager,
    (p) => `SELECT nas, ${millis('max(at)')} AS at FROM nas_restarts
      WHERE at BETWEEN ${p.time(from)} AND ${p.time(to)} GROUP BY nas`,
  );
}

/** Of the sessions that were open as the range began: how many have stopped, where at least `fewest` have. */
export function disconnectsIn(
  manager: EntityManager,
  { from, to }: TimeRange,
  fewest: number,
): Promise<{ nas: string; stopped: number; stillOpen: number }[]> {
  return run(manager, (p) => {
    const since = p.time(from);
    return `SELECT nas, stopped, (
        SELECT count(*)::integer FROM sessions_open o WHERE o.nas = ending.nas AND started < ${since} AND NOT child
      ) AS "stillOpen" FROM (
        SELECT nas, count(*)::integer AS stopped FROM sessions
        WHERE tstzrange(started, ended, '[]') @> ${since} AND ended BETWEEN ${since} AND ${p.time(to)}
          AND status = 'stop' AND NOT child
        GROUP BY nas HAVING count(*) >= ${p.add(fewest, 'integer')}
      ) ending`;
  });
}
