/*
 * Tallies with many keys are kept as pages: one row holds every key of a topic, device and slice.
 *
 * A batch appends fresh pages, and so waits for nobody. Compaction merges those into their quarter, and
 * builds longer slices from shorter ones. At every moment a period's tally is its fresh pages plus the
 * pages of any cover that has no stale slice.
 */
import type { EntityManager } from 'typeorm';
import {
  type AddressEntry,
  type ConnectionKind,
  cover,
  type Entry,
  kindLetter,
  MINUTE,
  PAGE_SPANS,
  type Period,
  type QuarterOf,
  type Slice,
  spanning,
  type Topic,
} from '#libs/domain';
import { type Columns, type Parameters, run, type Timestamp } from '../sql/parameters';

/** The span of a page that a batch wrote. It tells of one quarter. */
export const FRESH = 0;

/** Pages of `address` are only ever fresh: compaction moves them to rollup_addresses. */
export type PageTopic = Topic | 'address';

export interface RollupPage<Item = Entry> extends QuarterOf, Slice {
  topic: PageTopic;
  entries: Item[];
}

export const SLICE_COLUMNS: Columns<Slice> = {
  at: ['timestamptz', (slice) => slice.at],
  span: ['integer', (slice) => slice.span / MINUTE],
};

export interface SliceRow {
  at: Timestamp;
  span: number;
}

export const toSlice = (row: SliceRow): Slice => ({ at: Number(row.at), span: row.span * MINUTE });

export const kindOf = (letter: string): ConnectionKind => (letter === 'c' ? 'connection' : 'translation');

export interface PageRow extends SliceRow {
  topic: PageTopic;
  device_id: number;
  kind: string;
  entries: string;
}

export const toPage = <Item = Entry>(row: PageRow): RollupPage<Item> => ({
  ...toSlice(row),
  topic: row.topic,
  deviceId: row.device_id,
  kind: kindOf(row.kind),
  entries: JSON.parse(row.entries) as Item[],
});

const PAGE_COLUMNS: Columns<RollupPage<Entry | AddressEntry>> = {
  ...SLICE_COLUMNS,
  device_id: ['integer', (page) => page.deviceId],
  size: ['integer', (page) => page.entries.length],
  kind: ['"char"', kindLetter],
  topic: ['text', (page) => page.topic],
};

export async function writePages(
  manager: EntityManager,
  all: readonly RollupPage<Entry | AddressEntry>[],
): Promise<void> {
  const pages = all.filter(({ entries }) => entries.length > 0);
  if (pages.length === 0) return;
  // One text, a page a line: in an array parameter every quote would be escaped and read back.
  const lines = pages.map(({ entries }) => JSON.stringify(entries)).join('\n');
  const names = Object.keys(PAGE_COLUMNS).join(', ');
  await run(manager, (p) => {
    const columns = Object.values(PAGE_COLUMNS).map(([type, value]) =>
      p.add(
        pages.map((page) => (type === 'timestamptz' ? new Date(page.at) : value(page))),
        `${type}[]`,
      ),
    );
    return `INSERT INTO rollup_pages (${names}, entries)
      SELECT * FROM unnest(${columns.join(', ')}, string_to_array(${p.add(lines, 'text')}, E'\\n'))`;
  });
}

export const ofDevice = (p: Parameters, deviceId: number | undefined): string =>
  deviceId === undefined ? 'true' : `device_id = ${p.add(deviceId, 'integer')}`;

export const within = (p: Parameters, { from, to }: Period): string =>
  `at >= ${p.time(from)} AND at < ${p.time(to)}`;

export interface PagesWanted {
  deviceId?: number;
  longestSpan?: number;
}

/** What compaction has merged of some periods of whole quarters. */
export async function mergedPages(
  manager: EntityManager,
  topic: Topic,
  periods: readonly Period[],
  { deviceId, longestSpan = Math.max(...PAGE_SPANS) }: PagesWanted,
): Promise<RollupPage[]> {
  const staleRows = await run<SliceRow>(
    manager,
    (
      p,
    ) => `SELECT at, span FROM rollup_stale WHERE topic = ${p.add(topic, 'text')} AND span <= ${longestSpan / MINUTE}
      AND ${within(p, spanning(periods))}`,
  );
  const stale = new Set(staleRows.map(toSlice).map(({ span, at }) => `${span} ${at}`));
  const slices = periods.flatMap((period) =>
    cover(period, ({ span, at }) => span <= longestSpan && !stale.has(`${span} ${at}`)),
  );
  const rows = await run<PageRow>(
    manager,
    (p) => `SELECT page.* FROM ${p.table('slice', SLICE_COLUMNS, slices)}, LATERAL (
      SELECT * FROM rollup_pages
      WHERE span = slice.span AND topic = ${p.add(topic, 'text')} AND at = slice.at AND ${ofDevice(p, deviceId)} OFFSET 0
    ) page`,
  );
  return rows.map(toPage<Entry>);
}

export async function freshPages<Item = Entry>(
  manager: EntityManager,
  topic: PageTopic,
  period: Period,
  deviceId?: number,
): Promise<RollupPage<Item>[]> {
  const rows = await run<PageRow>(
    manager,
    (p) => `SELECT * FROM rollup_pages
      WHERE span = ${FRESH} AND topic = ${p.add(topic, 'text')} AND ${within(p, period)} AND ${ofDevice(p, deviceId)}`,
  );
  return rows.map(toPage<Item>);
}

/** Pages that add up to a period of whole quarters, in one snapshot. */
export const pagesOf = async (
  manager: EntityManager,
  topic: Topic,
  period: Period,
  wanted: PagesWanted,
): Promise<RollupPage[]> => [
  ...(await mergedPages(manager, topic, [period], wanted)),
  ...(await freshPages(manager, topic, period, wanted.deviceId)),
];
