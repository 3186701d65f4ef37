import { setTimeout as sleep } from 'node:timers/promises';
import { messageOf, SECOND, type TimeRange } from '#libs/domain';
import type { Batch, SpoolContents } from '#libs/queue';
import { log, Repeater, warnOccasionally, within } from '#libs/telemetry';
import type { Spool } from './spool';

/** A NAS waits two or three seconds for its answer. */
const PATIENCE = SECOND;
const TURN = 100;
const REPORT_AGAIN = 2 * SECOND;

export interface OutboxLinks {
  /** Why Redis should be given nothing now, or null. */
  lackOfRoom(): Promise<string | null>;
  /** Safe to repeat. */
  send(batch: Batch): Promise<void>;
  report(contents: SpoolContents): Promise<void>;
  /** Called once for each batch, however often it was sent. */
  queued(batch: Batch): void;
  lost(range: TimeRange): void;
}

/** Makes batches safe, in order: in Redis, or in the spool while Redis cannot take them or older ones wait there. */
export class Outbox {
  private readonly turns: Repeater[];
  private replaying?: Promise<void>;
  private reported = { batches: NaN, at: 0 };

  constructor(
    private readonly spool: Spool,
    private readonly links: OutboxLinks,
  ) {
    this.turns = [
      new Repeater('replay the spool', TURN, (signal) => this.replay(signal)),
      new Repeater('report the spool', TURN, () => this.report()),
    ];
  }

  /** Resolves when the batch is synced to one or the other, however long that takes. One call at a time. */
  async put(batch: Batch): Promise<void> {
    // Without this pause a steady sender would keep the spool from ever emptying.
    if (this.spool.files === 1 && this.replaying) await within(PATIENCE, this.replaying, undefined);
    let attempt: Promise<string | null> | undefined;
    for (;;) {
      let refusal: string | null = null;
      if (this.spool.files === 0) {
        // An attempt that hangs is waited for again, not repeated.
        attempt ??= this.offer(batch).finally(() => (attempt = undefined));
        refusal = await within(PATIENCE, attempt, 'Redis is not answering');
        if (refusal === null) return this.links.queued(batch);
      }
      try {
        await this.spool.append(batch);
        if (refusal !== null)
          warnOccasionally('spooling', `Spooling to ${this.spool.directory}: ${refusal}.`);
        return;
      } catch (error) {
        warnOccasionally(
          'spool full',
          `The spool ${this.spool.directory} takes no more: ${messageOf(error)}`,
        );
        await sleep(TURN);
      }
    }
  }

  liftLimit(): void {
    this.spool.limited = false;
  }

  async close(): Promise<void> {
    const finished = Promise.all(this.turns.map((turn) => turn.stop())).then(() => this.report());
    await within(PATIENCE, finished, undefined).catch(() => undefined);
    await this.spool.close();
    if (this.spool.files > 0) log.warn(`Batches stay in ${this.spool.directory} until the next start`);
  }

  /** Null if Redis has it, and otherwise why not. */
  private async offer(batch: Batch): Promise<string | null> {
    try {
      return (await this.links.lackOfRoom()) ?? (await this.links.send(batch).then(() => null));
    } catch (error) {
      return messageOf(error);
    }
  }

  private async replay(signal: AbortSignal): Promise<void> {
    while (this.spool.files > 0 && (await this.links.lackOfRoom()) === null && !signal.aborted) {
      const replayed = this.spool.replayOldest(async ({ batches, damaged }) => {
        // All at once, so that they share Redis's syncs and replay outruns arrival.
        await Promise.all(batches.map((batch) => this.links.send(batch)));
        for (const batch of batches) this.links.queued(batch);
        if (damaged) this.links.lost(damaged);
      });
      this.replaying = replayed.catch(() => undefined);
      await replayed.finally(() => (this.replaying = undefined));
      if (this.spool.files === 0) log.info('The spool is replayed');
    }
  }

  /** Repeated while the spool holds anything, in case Redis has lost the report. */
  private async report(): Promise<void> {
    const { contents } = this.spool;
    const isDue = contents.batches > 0 && Date.now() - this.reported.at > REPORT_AGAIN;
    if (contents.batches === this.reported.batches && !isDue) return;
    await this.links.report(contents);
    this.reported = { batches: contents.batches, at: Date.now() };
  }
}
