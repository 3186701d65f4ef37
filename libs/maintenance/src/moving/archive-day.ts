import type { EntityManager } from 'typeorm';
import {
  ARCHIVED_COLUMNS,
  type ArchiveFile,
  checkWhole,
  connectionWriting,
  csvAt,
  sameConnection,
  toldApart,
  withoutDestinations,
} from '#libs/archive';
import {
  ARCHIVED_ROW,
  archiveFiles,
  type ConnectionRow,
  copyToCsv,
  countSlices,
  deleteRepeats,
  dropTables,
  forgetWithdrawn,
  isSealIntact,
  moving,
  notePeriod,
  rowsEnded,
  seal,
  standingRows,
  storedPeriod,
  type StoredPeriod,
  toComplete,
  Volumes,
  type Withdrawn,
  withdrawnIn,
} from '#libs/database';
import { iso, type StoragePeriod } from '#libs/domain';
import { counted, type Job } from '../job';
import { chooseVolume, usableVolume } from '../volumes';
import { DayContext } from './context';
import { Draft, drafting, SealBroken } from './draft';
import { type FilePlan, planFiles } from './plan-files';

/** More than a connection takes, for choosing a volume. */
const ROOM_A_ROW = 30;
const REPEATS_AT_ONCE = 5000;

/** For a day past retention of which a hold keeps a part. */
export interface Thinning {
  /** A DuckDB condition on the rows `c` that stay. */
  keep: string;
  networks: string[] | null;
  /** Runs in the transaction that lists the files, with their paths. */
  commit(manager: EntityManager, files: string[]): Promise<void>;
}

/** One attempt at making a day's files hold all of it, and dropping its partition. */
class DayArchiver {
  private foundRepeats = false;

  constructor(
    private readonly job: Job,
    private readonly draft: Draft,
    private readonly withdrawn: readonly Withdrawn[],
    private readonly thinning: Thinning | undefined,
  ) {}

  /** PostgreSQL copies out the next file's rows while DuckDB writes this one. */
  async write(plans: readonly FilePlan[]): Promise<ArchiveFile[]> {
    const files: ArchiveFile[] = [];
    let copying = this.copyOut(plans, 0);
    for (const [index, plan] of plans.entries()) {
      const fresh = await copying;
      this.job.advance(index, plans.length);
      const { old, from, to } = plan;
      const isTouched =
        fresh !== undefined ||
        this.thinning ||
        this.withdrawn.some(({ record }) => record.ended >= from && record.ended <= to);
      const writing = old && !isTouched ? old : this.writeFile(plan, fresh);
      copying = this.copyOut(plans, index + 1);
      // Neither may still be at the scratch files when the other's failure ends this attempt.
      await Promise.allSettled([writing, copying]);
      const file = await writing;
      if (file && file.rows > 0) files.push(file);
    }
    if (this.foundRepeats) throw new SealBroken();
    return files;
  }

  private async writeFile(plan: FilePlan, fresh: string | undefined): Promise<ArchiveFile | null> {
    const { job, draft, thinning } = this;
    const { old, from, to } = plan;
    if (old) await checkWhole(draft.pathOf(old.name), old);
    const archived = old && standingRows(draft.pathOf(old.name), plan, this.withdrawn);
    if (archived && fresh) await this.dropRepeats(fresh, archived);
    if (this.foundRepeats) return null;
    const joined = (added: string | undefined): string =>
      [archived, added].filter(Boolean).join(' UNION ALL ');
    const parts =
      fresh && !job.site.storeDestinations ? toldApart(joined(withoutDestinations(fresh))) : joined(fresh);
    return draft.write(
      `connections-${iso(from).slice(11, 16).replace(':', '')}`,
      { content: 'connections', from, to },
      connectionWriting(thinning ? `SELECT * FROM (${parts}) c WHERE ${thinning.keep}` : parts),
      old || thinning ? undefined : plan.rows,
    );
  }

  /** A DuckDB query for a plan's rows from the partition, if it has any. */
  private async copyOut(plans: readonly FilePlan[], index: number): Promise<string | undefined> {
    const plan = plans[index];
    if (!plan?.rows) return undefined;
    const file = await this.job.scratchFile(`connections-${index % 2}.csv`);
    const runner = this.job.database.createQueryRunner();
    const rows = await copyToCsv(runner.manager, rowsEnded(this.draft.period, plan), file).finally(() =>
      runner.release(),
    );
    if (rows !== plan.rows) throw new SealBroken();
    return `SELECT * FROM ${csvAt(file, ARCHIVED_COLUMNS)}`;
  }

  private async dropRepeats(fresh: string, archived: string): Promise<void> {
    const repeats = `SELECT ${ARCHIVED_ROW} FROM (${fresh}) c SEMI JOIN (${archived}) old ON ${sameConnection('c', 'old')}`;
    await (
      await this.job.engine()
    ).inBatches<ConnectionRow>(repeats, REPEATS_AT_ONCE, async (rows) => {
      this.foundRepeats = true;
      await deleteRepeats(this.job.manager, this.draft.period, rows.map(toComplete));
    });
  }
}

async function attempt(
  job: Job,
  stored: StoredPeriod,
  thinning: Thinning | undefined,
): Promise<string | null> {
  const { manager, signal } = job;
  const { period: day, hasPartition, volumeId } = stored;
  if (hasPartition) await seal(manager, day, signal);
  const slices = hasPartition ? await countSlices(manager, day) : [];
  const withdrawn = await withdrawnIn(manager, day);
  const freshRows = slices.reduce((sum, { rows }) => sum + rows, 0);
  const context = await DayContext.read(job, day, thinning ? thinning.networks : stored.keptNetworks);
  const dropPartition = async (inside: EntityManager): Promise<void> => {
    if (!hasPartition) return;
    if (!(await isSealIntact(inside, day))) throw new SealBroken();
    await dropTables(inside, day);
  };
  if (volumeId === null && freshRows === 0 && !context.hasNatRecords) {
    await moving(manager, day, signal, dropPartition);
    return null;
  }

  const volumes = new Volumes(job.database);
  const volume = await (volumeId === null
    ? chooseVolume(volumes, freshRows * ROOM_A_ROW)
    : usableVolume(volumes, volumeId));
  const draft = new Draft(job, day, volume);
  const plans = planFiles(day, await archiveFiles(manager, day, day), slices);
  const files = await new DayArchiver(job, draft, withdrawn, thinning).write(plans);
  const list = await draft.publish([...files, ...(await context.write(draft))]);
  await moving(manager, day, signal, async (inside) => {
    await dropPartition(inside);
    await list(inside);
    await forgetWithdrawn(
      inside,
      withdrawn.map(({ id }) => id),
    );
    const now = Date.now();
    await notePeriod(inside, day, {
      archivedAt: now,
      hotUntil: null,
      contextDigest: context.digest,
      contextCheckedAt: now,
      ...(volumeId === null && { verifiedAt: now }),
    });
    await thinning?.commit(
      inside,
      files.map(({ name }) => draft.pathOf(name)),
    );
  });
  return `Archived ${counted(freshRows, volumeId === null ? 'connection' : 'late connection')} of ${day.name} to ${volume.path}.`;
}

/** Also for a day that is archived already: only the files that late records touch are written again. */
export const archiveDay = (job: Job, day: StoragePeriod, thinning?: Thinning): Promise<string | null> =>
  drafting(job, async () => {
    const stored = await storedPeriod(job.manager, day);
    return stored ? attempt(job, stored, thinning) : null;
  });
