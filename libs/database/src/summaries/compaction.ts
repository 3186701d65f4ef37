import type { DataSource, EntityManager } from 'typeorm';
import {
  type AddressEntry,
  type Entry,
  floorTo,
  groupBy,
  MINUTE,
  PAGE_SPANS,
  QUARTER,
  SECOND,
  type Slice,
  Tally,
  type Topic,
  trimmed,
  uniqueBy,
} from '#libs/domain';
import { type Columns, insert, run } from '../sql/parameters';
import { lock, writing } from '../sql/transactions';
import { mergeAddresses } from './addresses';
import {
  FRESH,
  mergedPages,
  type PageRow,
  type PageTopic,
  type RollupPage,
  SLICE_COLUMNS,
  type SliceRow,
  toPage,
  toSlice,
  writePages,
} from './pages';

/** Waiting lets more cancel out and rewrites pages less often, but every summary reads what waits. */
const PATIENCE = 30 * SECOND;
const ENTRIES_AT_ONCE = 300_000;
const PAGES_AT_ONCE = 5000;
const REBUILDS_AT_ONCE = 500;

type TopicSlice = Slice & { topic: PageTopic };
const COLUMNS: Columns<TopicSlice> = { ...SLICE_COLUMNS, topic: ['text', (slice) => slice.topic] };
const distinct = (slices: TopicSlice[]): TopicSlice[] =>
  uniqueBy(slices, ({ topic, span, at }) => `${topic} ${span} ${at}`);

/** One page for each topic, device, kind and slice of this span. */
const merged = (pages: RollupPage[], span: number): RollupPage[] =>
  [
    ...groupBy(
      pages,
      ({ topic, deviceId, kind, at }) => `${topic} ${deviceId} ${kind} ${floorTo(at, span)}`,
    ).values(),
  ].flatMap((group) => {
    const tally = new Tally();
    for (const { entries } of group) tally.addAll(entries);
    return group.slice(0, 1).map((page) => ({
      ...page,
      span,
      at: floorTo(page.at, span),
      entries: trimmed(page.topic as Topic, tally.entries),
    }));
  });

const deleting = (table: string, slices: string): string =>
  `DELETE FROM ${table} old USING ${slices} WHERE (old.span, old.topic, old.at) = (slice.span, slice.topic, slice.at)`;

/** The earliest fresh pages, as many as fit in memory together with the pages that they go into. */
const TAKE_FRESH = `
  WITH waiting AS (
    SELECT id, topic, at, size FROM rollup_pages WHERE span = ${FRESH} ORDER BY at, topic, id LIMIT ${PAGES_AT_ONCE}
  ), weighed AS (
    SELECT *, size + (
      SELECT coalesce(sum(size), 0) FROM rollup_pages
      WHERE span = ${QUARTER / MINUTE} AND topic = waiting.topic AND at = waiting.at
    ) / count(*) OVER (PARTITION BY topic, at) AS weight FROM waiting
  ), gone AS (
    DELETE FROM rollup_pages page USING (SELECT *, sum(weight) OVER (ORDER BY at, topic, id) - weight AS ahead FROM weighed) taken
    WHERE ahead < ${ENTRIES_AT_ONCE} AND (page.span, page.topic, page.at, page.id) = (${FRESH}, taken.topic, taken.at, taken.id)
    RETURNING page.*
  ) SELECT * FROM gone`;

async function mergeFresh(manager: EntityManager, patience: number): Promise<boolean> {
  const due = await manager.query<unknown[]>(
    `SELECT FROM rollup_pages WHERE span = ${FRESH}
     HAVING sum(size) >= ${ENTRIES_AT_ONCE} OR min(written) <= now() - make_interval(secs => $1)`,
    [patience / SECOND],
  );
  if (due.length === 0) return false;
  const rows = await manager.query<PageRow[]>(TAKE_FRESH);
  await mergeAddresses(manager, rows.filter(({ topic }) => topic === 'address').map(toPage<AddressEntry>));

  const fresh = rows.filter(({ topic }) => topic !== 'address').map(toPage<Entry>);
  const quarters = distinct(fresh.map(({ topic, at }) => ({ topic, at, span: QUARTER })));
  const old = await run<PageRow>(
    manager,
    (p) =>
      `WITH gone AS (${deleting('rollup_pages', p.table('slice', COLUMNS, quarters))} RETURNING old.*) SELECT * FROM gone`,
  );
  await writePages(manager, merged([...old.map(toPage<Entry>), ...fresh], QUARTER));
  const above = quarters.flatMap(({ topic, at }) =>
    PAGE_SPANS.slice(1).map((span) => ({ topic, span, at: floorTo(at, span) })),
  );
  await insert(manager, 'rollup_stale', COLUMNS, distinct(above), 'ON CONFLICT DO NOTHING');
  return true;
}

/**
 * A long slice is built afresh from shorter ones once it is over. Adding to it bit by bit would trim away,
 * each time, a destination that is large only in sum.
 */
async function rebuildStale(manager: EntityManager, patience: number): Promise<boolean> {
  const rows = await manager.query<(SliceRow & { topic: Topic })[]>(
    `WITH due AS (
       SELECT topic, span, at FROM rollup_stale
       WHERE at + make_interval(mins => span) <= now() AND since <= now() - make_interval(secs => $1)
       ORDER BY span, topic, at LIMIT ${REBUILDS_AT_ONCE}
     ), weighed AS (
       SELECT *, (
         SELECT coalesce(sum(size), 0) FROM rollup_pages
         WHERE span = ($2::integer[])[array_position($2, due.span) - 1] AND topic = due.topic
           AND at >= due.at AND at < due.at + make_interval(mins => due.span)
       ) AS weight FROM due
     )
     SELECT * FROM (SELECT *, sum(weight) OVER (ORDER BY span, topic, at) - weight AS ahead FROM weighed) taken
     WHERE ahead < ${ENTRIES_AT_ONCE} ORDER BY span, topic, at`,
    [patience / SECOND, PAGE_SPANS.map((span) => span / MINUTE)],
  );
  const due = rows.map((row) => ({ ...toSlice(row), topic: row.topic }));
  const [first] = due;
  if (!first) return false;
  const { topic, span } = first;
  const slices = due.filter((slice) => slice.topic === topic && slice.span === span);
  const periods = slices.map(({ at }) => ({ from: at, to: at + span }));
  const parts = await mergedPages(manager, topic, periods, { longestSpan: span - MINUTE });
  await run(manager, (p) => {
    const table = p.table('slice', COLUMNS, slices);
    return `WITH mended AS (${deleting('rollup_stale', table)}) ${deleting('rollup_pages', table)}`;
  });
  await writePages(manager, merged(parts, span));
  return true;
}

/** One bounded step, which changes no total. False if there was nothing to do. */
export function compactRollups(database: DataSource, patience = PATIENCE): Promise<boolean> {
  return writing(database, async (manager) => {
    await lock(manager, 'rollups');
    const hasMerged = await mergeFresh(manager, patience);
    return (await rebuildStale(manager, 2 * patience)) || hasMerged;
  });
}
