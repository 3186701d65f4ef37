// Reading periods that have left their table. What cannot be read is an error, unless the caller has undertaken
// to say so itself: nothing here lets a missing file pass for an empty one.
import path from 'node:path';
import { LRUCache } from 'lru-cache';
import type { EntityManager } from 'typeorm';
import {
  type ArchiveFile,
  type Block,
  checkBlocks,
  periodDirectory,
  readingEngine,
  type VolumeDirectory,
  volumeProblem,
} from '#libs/archive';
import {
  messageOf,
  type StoragePeriod,
  periodInWords,
  type PeriodKind,
  periodNamed,
  SECOND,
  StorageUnavailable,
  type TimeRange,
} from '#libs/domain';
import { signalOf } from '../sql/abortable';
import { run } from '../sql/parameters';
import { archiveFiles } from './archive-files';

export interface AwayPeriod {
  period: StoragePeriod;
  /** Null if it is detached. */
  volume: VolumeDirectory | null;
}

export interface AwayFile extends ArchiveFile {
  period: StoragePeriod;
  volume: VolumeDirectory;
  path: string;
}

/** Earliest first. */
export async function periodsAway(
  manager: EntityManager,
  kind: PeriodKind,
  range: TimeRange = { from: -Infinity, to: Infinity },
): Promise<AwayPeriod[]> {
  if (range.from > range.to) return [];
  const rows = await run<{ period: string; volume: VolumeDirectory | null }>(
    manager,
    (
      p,
    ) => `SELECT period, (SELECT json_build_object('path', path, 'mark', mark) FROM archive_volumes WHERE id = volume_id) AS volume
      FROM storage_periods WHERE place <> 'hot' AND kind = ${p.add(kind, 'text')} AND during && ${p.range(range)}`,
  );
  return rows
    .map(({ period, volume }) => ({ period: periodNamed(period), volume }))
    .sort((a, b) => a.period.from - b.period.from);
}

const noted = new WeakMap<EntityManager, Set<string>>();

/** For the rest of this transaction, what cannot be read is skipped, and the reason is added to the result. */
export function noteUnreadable(manager: EntityManager): ReadonlySet<string> {
  const reasons = new Set<string>();
  noted.set(manager, reasons);
  return reasons;
}

export function unreadable(manager: EntityManager, period: StoragePeriod, cause: string): never[] {
  const reason = `Cannot read ${periodInWords(period)}: ${cause}.`;
  const reasons = noted.get(manager);
  if (!reasons) throw new StorageUnavailable(reason);
  reasons.add(reason);
  return [];
}

/** The files with records that ended in a range, earliest first. */
export async function filesAway(
  manager: EntityManager,
  { period, volume }: AwayPeriod,
  ended: TimeRange = period,
): Promise<AwayFile[]> {
  if (volume === null) return unreadable(manager, period, 'they are detached, and an admin must attach them');
  return (await archiveFiles(manager, period, ended)).map((file) => ({
    ...file,
    period,
    volume,
    path: path.join(periodDirectory(volume.path, period), file.name),
  }));
}

/** A mount that hangs must not hold up ingest, or take every thread that reads files. */
const PATIENCE = 10 * SECOND;
const hanging = new LRUCache<string, true>({ max: 100, ttl: 30 * SECOND });
const HANGS = `its volume did not answer within ${PATIENCE / SECOND} s`;

function inTime<Result>(volume: string, work: Promise<Result>): Promise<Result> {
  return new Promise((resolve, reject) => {
    const timer = setTimeout(() => {
      hanging.set(volume, true);
      reject(new Error(HANGS));
    }, PATIENCE);
    work.then(resolve, reject).finally(() => clearTimeout(timer));
  });
}

export type Ask = <Row>(sql: string) => Promise<Row[]>;

/** Queries a file once its checksums hold. The queries must take no rows from blocks that are not `needed`. */
export async function readAway<Row>(
  manager: EntityManager,
  file: AwayFile,
  read: (ask: Ask) => Promise<Row[]>,
  needed?: (holds: NonNullable<Block['holds']>) => boolean,
): Promise<Row[]> {
  if (hanging.has(file.volume.path)) return unreadable(manager, file.period, HANGS);
  const engine = await readingEngine();
  const signal = signalOf(manager);
  const attempt = async (): Promise<Row[]> => {
    try {
      await checkBlocks(file.path, file, needed);
      return await read((sql) => engine.all(sql, signal));
    } catch (error) {
      // Later lines quote the query, and so subscribers' data.
      throw new Error((await volumeProblem(file.volume)) ?? messageOf(error).split('\n')[0], {
        cause: error,
      });
    }
  };
  try {
    return await inTime(file.volume.path, attempt());
  } catch (error) {
    signal?.throwIfAborted();
    return unreadable(manager, file.period, messageOf(error));
  }
}
