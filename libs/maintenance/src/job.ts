import { mkdir, rm } from 'node:fs/promises';
import path from 'node:path';
import type { DataSource, EntityManager } from 'typeorm';
import { Engine } from '#libs/archive';
import { dataFile, type Settings } from '#libs/config';
import {
  type AuditEvent,
  AuditTrail,
  type MaintenanceRun,
  type RunProgress,
  type RunStep,
} from '#libs/database';
import { codeOf, messageOf, type SiteSettings } from '#libs/domain';
import { log } from '#libs/telemetry';

export const counted = (count: number, thing: string): string =>
  `${count.toLocaleString('en')} ${thing}${count === 1 ? '' : 's'}`;

export interface JobSetting {
  run: MaintenanceRun;
  /** The connection that holds the maintenance lock. */
  manager: EntityManager;
  database: DataSource;
  settings: Settings;
  site: SiteSettings;
  signal: AbortSignal;
}

function inWords(error: unknown): string {
  const [line = ''] = messageOf(error).split('\n');
  const isFull =
    ['ENOSPC', 'EDQUOT'].includes(codeOf(error) ?? '') || /No space left|quota exceeded/i.test(line);
  return `${isFull ? `A disk is full, and nothing was dropped: ${line}` : line}`.replace(/\.?$/, '.');
}

/** One run as it is carried out: what it works with, and what it has to report. */
export class Job {
  readonly state: RunProgress = { doing: null, progress: null, steps: [] };
  readonly run: MaintenanceRun;
  readonly manager: EntityManager;
  readonly database: DataSource;
  readonly settings: Settings;
  readonly site: SiteSettings;
  readonly signal: AbortSignal;
  private readonly scratch: string;
  private opened?: Engine;

  constructor({ run, manager, database, settings, site, signal }: JobSetting) {
    [this.run, this.manager, this.database, this.settings, this.site, this.signal] = [
      run,
      manager,
      database,
      settings,
      site,
      signal,
    ];
    this.scratch = dataFile(settings, 'maintenance');
  }

  async engine(): Promise<Engine> {
    const memoryMib = this.settings.HB_ARCHIVE_MEMORY_MIB;
    return (this.opened ??= await Engine.open({ memoryMib, scratch: await this.scratchFile('sort') }));
  }

  async scratchFile(name: string): Promise<string> {
    await mkdir(this.scratch, { recursive: true, mode: 0o700 });
    return path.join(this.scratch, name);
  }

  /**
   * Does one thing, or in a dry run says that it would. `work` gives what it did, or null if there was nothing
   * to do. A failure is noted and the run goes on, so that one bad day holds up no other.
   */
  step(action: string, target: string, plan: string, work: () => Promise<string | null>): Promise<void> {
    return this.attempt(action, target, plan, () =>
      this.run.dryRun ? Promise.resolve(`Would ${plan}.`) : work(),
    );
  }

  /** A step that sees to a dry run itself. */
  async attempt(
    action: string,
    target: string,
    plan: string,
    work: () => Promise<string | null>,
  ): Promise<void> {
    this.signal.throwIfAborted();
    Object.assign(this.state, { doing: plan, progress: null });
    try {
      const message = await work();
      if (message !== null)
        this.note({ action, target, outcome: this.run.dryRun ? 'planned' : 'done', message });
    } catch (error) {
      this.signal.throwIfAborted();
      // Without its connection the run has lost the lock, and is taken up again from the start.
      await this.manager.query('SELECT');
      this.note({ action, target, outcome: 'failed', message: `Cannot ${plan}. ${inWords(error)}` });
    }
  }

  advance(done: number, total: number): void {
    this.signal.throwIfAborted();
    this.state.progress = total > 0 ? Math.min(1, done / total) : null;
  }

  audit(event: AuditEvent): Promise<void> {
    return new AuditTrail(this.database).append({ username: 'maintenance' }, event);
  }

  async close(): Promise<void> {
    this.opened?.close();
    await rm(this.scratch, { recursive: true, force: true });
  }

  private note(step: RunStep): void {
    this.state.steps.push(step);
    log[step.outcome === 'failed' ? 'error' : 'debug'](step.message);
  }
}
