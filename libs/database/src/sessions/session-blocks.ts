import type { EntityManager } from 'typeorm';
import { groupBy, heldThroughSession, type Mapping, sessionKey, type TimeRange } from '#libs/domain';
import { type Columns, run } from '../sql/parameters';
import { type SessionRow, toSession } from './session-table';

const KEY_COLUMNS: Columns<string> = {
  nas: ['text', (key) => key.split('\t')[0]],
  session_id: ['text', (key) => key.split('\t')[1]],
};

/** Carries blocks that accounting told of, and has not mentioned since the window, on through their sessions. */
export async function withSessionEnds(
  manager: EntityManager,
  blocks: Mapping[],
  window: TimeRange,
): Promise<Mapping[]> {
  const open = new Set(
    blocks.filter(({ session, ended, seen }) => session && ended === null && seen.to <= window.to),
  );
  if (open.size === 0) return blocks;
  const keys = [...new Set([...open].flatMap(({ session }) => session ?? []))];
  const rows = await run<SessionRow>(
    manager,
    (p) => `SELECT s.* FROM ${p.table('wanted', KEY_COLUMNS, keys)}, LATERAL (
      SELECT * FROM sessions WHERE nas = wanted.nas AND session_id = wanted.session_id OFFSET 0
    ) s ORDER BY s.first_record`,
  );
  const byKey = groupBy(rows.map(toSession), sessionKey);
  return blocks.map((block) =>
    open.has(block) ? heldThroughSession(block, blocks, byKey.get(block.session ?? '') ?? []) : block,
  );
}
