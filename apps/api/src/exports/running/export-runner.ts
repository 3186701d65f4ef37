import { Inject, Injectable } from '@nestjs/common';
import { DataSource } from 'typeorm';
import { SETTINGS, type Settings } from '#libs/config';
import { AuditTrail, changing, type ExportProgress, type ExportRecord, Exports } from '#libs/database';
import { HOUR } from '#libs/domain';
import { Repeater } from '#libs/telemetry';
import { ExportStore } from '../export-store';
import { LONGEST_RUN, LONGEST_RUN_HOURS, MOST_CRASHES } from '../limits';
import { type Outcome, runWriter } from './export-process';

const REPORT_EVERY_MS = 500;

/** Takes an export from queued to done or failed, or back to queued if the API stops. */
@Injectable()
export class ExportRunner {
  private readonly running = new Map<AbortController, Promise<void>>();
  private stopping = false;

  constructor(
    @Inject(SETTINGS) private readonly settings: Settings,
    private readonly database: DataSource,
    private readonly records: Exports,
    private readonly store: ExportStore,
    private readonly audit: AuditTrail,
  ) {}

  async run(id: string): Promise<void> {
    if (this.stopping) return;
    const abort = new AbortController();
    const run = this.attempt(id, abort).finally(() => this.running.delete(abort));
    this.running.set(abort, run);
    await run;
  }

  async stop(): Promise<void> {
    this.stopping = true;
    for (const abort of this.running.keys()) abort.abort();
    await Promise.allSettled(this.running.values());
  }

  private async attempt(id: string, abort: AbortController): Promise<void> {
    const record = await this.records.start(id);
    if (!record) return;
    const outcome =
      record.crashes < MOST_CRASHES
        ? await this.write(record, abort)
        : { error: `It was cut short ${MOST_CRASHES} times, by the loss of the API or of a server.` };
    const ended =
      'error' in outcome && (this.stopping || outcome.stopped)
        ? await this.records.putBack(record)
        : await this.end(record, outcome);
    if (ended?.state !== 'done') await this.store.remove(record);
  }

  private async write(record: ExportRecord, abort: AbortController): Promise<Outcome> {
    const deadline = Date.now() + LONGEST_RUN;
    let progress: ExportProgress = record;
    // A cancellation may come through another API process, so it is read from the record.
    const reporting = new Repeater("record an export's progress", REPORT_EVERY_MS, async () => {
      if (Date.now() > deadline || !(await this.records.advance(record, progress))) abort.abort();
    });
    const outcome = await runWriter(
      { settings: this.settings, record },
      abort.signal,
      (now) => (progress = now),
    );
    await reporting.stop();
    return 'error' in outcome && Date.now() > deadline
      ? { error: `It took over ${LONGEST_RUN_HOURS} hours. Shorten the range or add a filter.` }
      : outcome;
  }

  /** The trail keeps the file's hash even after the export is deleted. */
  private end(run: ExportRecord, outcome: Outcome): Promise<ExportRecord | null> {
    return changing(this.database, async () => {
      const expiresAt = Date.now() + this.settings.HB_EXPORT_HOURS * HOUR;
      const ended = await ('error' in outcome
        ? this.records.fail(run, outcome.error)
        : this.records.finish(run, { ...outcome.written, expiresAt }));
      if (!ended) return null;
      const { id, kind, format, filter, layout, sha256, error, reference, rows } = ended;
      await this.audit.append(ended, {
        action: 'exports.write',
        outcome: error === null ? 'ok' : 'failed',
        target: id,
        reference,
        parameters: {
          kind,
          format,
          filter,
          layout: layout?.name,
          ...(error === null ? { sha256 } : { reason: error }),
        },
        resultCount: error === null ? rows : null,
      });
      return ended;
    });
  }
}
