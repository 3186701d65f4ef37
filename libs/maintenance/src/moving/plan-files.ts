import type { ArchiveFile } from '#libs/archive';
import type { SliceCount } from '#libs/database';
import type { TimeRange } from '#libs/domain';

/** Small enough to sort in memory, and to rewrite for one late record. A slice is never split, however large. */
export const ROWS_A_FILE = 1_000_000;

export interface FilePlan extends TimeRange {
  /** From the partition. */
  rows: number;
  /** The file that has covered these ends so far. */
  old?: ArchiveFile;
}

function split(range: TimeRange, slices: readonly SliceCount[], old: ArchiveFile | undefined): FilePlan[] {
  let last: FilePlan = { from: range.from, to: range.to, rows: 0, old };
  const plans = [last];
  for (const { from, rows } of slices.filter(({ from }) => from >= range.from && from <= range.to)) {
    if (last.rows > 0 && last.rows + rows > ROWS_A_FILE) {
      last.to = from - 1;
      plans.push((last = { from, to: range.to, rows: 0, old }));
    }
    last.rows += rows;
  }
  return plans;
}

/** Cuts a day so that each row, new or archived, falls in one plan. `files` and `slices` are earliest first. */
export function planFiles(
  day: TimeRange,
  files: readonly ArchiveFile[],
  slices: readonly SliceCount[],
): FilePlan[] {
  const between = (from: number, to: number): FilePlan[] =>
    split({ from, to }, slices, undefined).filter(({ rows }) => rows > 0);
  return [
    ...files.flatMap((file, index) => [
      ...between((files[index - 1]?.to ?? day.from - 1) + 1, file.from - 1),
      ...split(file, slices, file),
    ]),
    ...between((files.at(-1)?.to ?? day.from - 1) + 1, day.to),
  ];
}
