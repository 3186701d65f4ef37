import path from 'node:path';
import type { EntityManager } from 'typeorm';
import {
  type ArchiveFile,
  checkWhole,
  connectionsAt,
  literal,
  parquetAt,
  periodDirectory,
} from '#libs/archive';
import {
  ARCHIVED_ROW,
  archiveFiles,
  attachTable,
  catchUp,
  type ConnectionRow,
  copyFromCsv,
  createRestoringTable,
  detachedTableOf,
  dropRestoringTable,
  hasRows,
  loadRows,
  moving,
  notePeriod,
  partitionOf,
  proveBounds,
  RESTORING_TABLE,
  type StoredPeriod,
  toComplete,
  Volumes,
} from '#libs/database';
import { DAY, type StoragePeriod } from '#libs/domain';
import { counted, type Job } from '../job';
import { usableVolume } from '../volumes';
import { drafting, unlist } from './draft';

const ROWS_AT_ONCE = 20_000;

async function refuseStraySessions(manager: EntityManager, year: StoragePeriod): Promise<void> {
  if (await hasRows(manager, partitionOf(year)))
    throw new Error(`${partitionOf(year)} has rows that were put there by hand`);
}

/** Makes a table the period's partition, with whatever has come for the period meanwhile. */
async function putBack(
  job: Job,
  stored: StoredPeriod,
  table: string,
  hotUntil: number | null,
): Promise<void> {
  const { period } = stored;
  await proveBounds(job.manager, table, period);
  await moving(job.manager, period, job.signal, async (manager) => {
    await (period.kind === 'connections'
      ? catchUp(manager, table, period)
      : refuseStraySessions(manager, period));
    await attachTable(manager, table, period);
    await unlist(manager, stored);
    await notePeriod(manager, period, { hotUntil });
  });
}

export async function attach(job: Job, stored: StoredPeriod): Promise<string> {
  await putBack(job, stored, detachedTableOf(stored.period), null);
  return `Attached ${stored.period.name}.`;
}

/** Fingerprints are worked out as at ingest, so each row passes through here. */
async function loadConnections(job: Job, file: string, loaded: (rows: number) => void): Promise<void> {
  const rows = `SELECT ${ARCHIVED_ROW} FROM (${connectionsAt(file)}) c`;
  await (
    await job.engine()
  ).inBatches<ConnectionRow>(rows, ROWS_AT_ONCE, async (batch) => {
    await loadRows(job.manager, RESTORING_TABLE, batch.map(toComplete));
    loaded(batch.length);
  });
}

async function loadSessions(job: Job, file: string, loaded: (rows: number) => void): Promise<void> {
  const [engine, csv] = [await job.engine(), await job.scratchFile('sessions.csv')];
  const columns = await engine.all<{ column_name: string }>(`DESCRIBE FROM ${parquetAt(file)}`);
  await engine.all(
    `COPY (FROM ${parquetAt(file)}) TO ${literal(csv)} (FORMAT csv, HEADER false, FORCE_QUOTE *)`,
    job.signal,
  );
  loaded(
    await copyFromCsv(
      job.manager,
      RESTORING_TABLE,
      columns.map(({ column_name }) => column_name),
      csv,
    ),
  );
}

/** The files go on answering until the rows are in place. The period then stays hot for one more hot window. */
export const restore = (job: Job, stored: StoredPeriod): Promise<string> =>
  drafting(job, async () => {
    const { period } = stored;
    const directory = periodDirectory(
      (await usableVolume(new Volumes(job.database), stored.volumeId)).path,
      period,
    );
    const files: ArchiveFile[] = await archiveFiles(job.manager, period, period);
    const total = files.reduce((sum, { rows }) => sum + rows, 0);
    const load = period.kind === 'connections' ? loadConnections : loadSessions;
    let done = 0;
    await createRestoringTable(job.manager, period);
    try {
      for (const file of files) {
        await checkWhole(path.join(directory, file.name), file);
        await load(job, path.join(directory, file.name), (rows) => job.advance((done += rows), total));
      }
      if (done !== total) throw new Error(`${done} rows were read, of ${total}`);
      await putBack(
        job,
        stored,
        RESTORING_TABLE,
        period.kind === 'connections' ? Date.now() + job.site.archive.hotDays * DAY : null,
      );
    } finally {
      await dropRestoringTable(job.manager);
    }
    return `Restored ${counted(total, period.kind.slice(0, -1))} of ${period.name}.`;
  });
