import type { DataSource, EntityManager } from 'typeorm';
import type { Settings } from '#libs/config';
import {
  dropRestoringTable,
  type MaintenanceRun,
  MaintenanceRuns,
  SiteSettingsStore,
  Volumes,
} from '#libs/database';
import { periodNamed } from '#libs/domain';
import { log, Repeater } from '#libs/telemetry';
import { actByHand } from '../by-hand';
import { Job } from '../job';
import { tidy } from '../moving/draft';
import { foldWaitingAccounting, runRoutine } from '../routine';
import { prepareFirstVolume } from '../volumes';

const REPORT_EVERY_MS = 300;
/** A run that keeps killing its process must not block all that come after it. */
const MOST_ATTEMPTS = 5;

async function carryOut(job: Job): Promise<void> {
  const { action, period, dryRun } = job.run;
  if (!dryRun) {
    await job.step('prepare', 'volumes', 'prepare the archive', async () => {
      await dropRestoringTable(job.manager);
      await prepareFirstVolume(new Volumes(job.database), job.settings);
      await tidy(job);
      return null;
    });
  }
  if (action === 'maintain') return runRoutine(job);
  await actByHand(job, action, periodNamed(period ?? ''));
  if (action === 'attach' || action === 'restore') await foldWaitingAccounting(job);
}

/** Carries out queued runs, one at a time across all processes. Every step is safe to repeat, so a killed run is simply run again. */
export class Maintainer {
  readonly runs: MaintenanceRuns;

  constructor(
    private readonly database: DataSource,
    private readonly settings: Settings,
  ) {
    this.runs = new MaintenanceRuns(database);
  }

  /** Returns at once if another process is at it. With `last`, it leaves the runs after that one. */
  async workOff(signal: AbortSignal, last?: string): Promise<void> {
    if ((await this.runs.unfinished()).length === 0) return;
    await this.runs.exclusively(signal, async (manager) => {
      while (!signal.aborted) {
        const waiting = await this.runs.unfinished();
        if (!waiting[0] || (last !== undefined && !waiting.some(({ id }) => id === last))) return;
        await this.perform(waiting[0], manager, signal);
      }
    });
  }

  private async perform(run: MaintenanceRun, manager: EntityManager, signal: AbortSignal): Promise<void> {
    const { database, settings, runs } = this;
    if (run.attempts >= MOST_ATTEMPTS)
      return runs.finish(run.id, run.steps, `It was cut short ${MOST_ATTEMPTS} times.`);
    await runs.begin(run.id);
    const job = new Job({
      run,
      manager,
      database,
      settings,
      signal,
      site: await new SiteSettingsStore(database).current(),
    });
    const reporting = new Repeater("record maintenance's progress", REPORT_EVERY_MS, () =>
      runs.advance(run.id, job.state),
    );
    try {
      await carryOut(job);
    } catch (error) {
      if (!signal.aborted) throw error;
      return await runs.putBack(run.id);
    } finally {
      await reporting.stop();
      await job.close();
    }
    const { steps } = job.state;
    const [failed, ...more] = steps.filter(({ outcome }) => outcome === 'failed');
    await runs.finish(
      run.id,
      steps,
      failed ? `${failed.message}${more.length > 0 ? ` ${more.length} more failed.` : ''}` : null,
    );
    log.debug({ run: run.id, steps: steps.length }, 'Finished a run');
  }
}
