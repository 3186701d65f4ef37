import type { EntityManager } from 'typeorm';
import type { StoredSession, TimeRange } from '#libs/domain';
import type { Position } from '../sql/page';
import { run } from '../sql/parameters';
import { type SessionRow, toSession } from './session-table';

export interface SessionFilter extends TimeRange {
  username?: string;
  privateIp?: string;
}

/** Sessions that overlap the range, latest start first. Child sessions would count their parent's bytes twice. */
export async function searchSessions(
  manager: EntityManager,
  { from, to, username, privateIp }: SessionFilter,
  after: Position | null,
  limit: number,
): Promise<StoredSession[]> {
  const rows = await run<SessionRow>(manager, (p) => {
    const range = `tstzrange(${p.time(from)}, ${p.time(to)}, '[]')`;
    const conditions = [
      `NOT child AND ended >= ${p.time(from)} AND started <= ${p.time(to)} AND tstzrange(started, ended, '[]') && ${range}`,
      after && `(started, ref) < (${p.time(after.at)}, ${p.add(after.tie, 'uuid')})`,
      username !== undefined && `lower(username) = lower(${p.add(username, 'text')})`,
      privateIp !== undefined &&
        `ref = ANY(ARRAY(SELECT session_ref FROM address_intervals WHERE network && ${p.add(privateIp, 'inet')} AND during && ${range}))`,
    ];
    return `SELECT * FROM sessions WHERE ${conditions.filter(Boolean).join(' AND ')} ORDER BY started DESC, ref DESC LIMIT ${limit}`;
  });
  return rows.map(toSession);
}
