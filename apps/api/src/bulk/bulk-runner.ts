import { setTimeout as sleep } from 'node:timers/promises';
import { Injectable, type OnApplicationBootstrap, type OnModuleDestroy } from '@nestjs/common';
import { CommandBus } from '@nestjs/cqrs';
import { DataSource } from 'typeorm';
import type { Answer } from '#libs/answers';
import { answerRows } from '#libs/bulk';
import {
  type BulkCounts,
  type BulkLookup,
  BulkLookups,
  type BulkRow,
  BulkRows,
  changing,
  type RowOutcome,
} from '#libs/database';
import { messageOf, SECOND } from '#libs/domain';
import { warnOccasionally } from '#libs/telemetry';
import { explain, isAway } from '../http/problem-filter';
import { MOST_ANSWER_MB } from './limits';

/** A turn ends at whichever comes first. It is what a crash repeats, and what a cancellation waits for. */
const TURN = { rows: 300, milliseconds: SECOND };
const IDLE = 5 * SECOND;

type Outcome = RowOutcome & { kind: keyof BulkCounts };

const outcomeOf = ({ position, answer, error }: BulkRow<Answer>): Outcome => ({
  position,
  kind: answer?.verdict ?? 'error',
  lookupId: answer?.id ?? null,
  answerBytes: answer ? JSON.stringify(answer).length : 0,
  error,
});

/** In the words that a single look-up is refused with. */
function errorFor(fault: unknown): string {
  // That is not the row's fault, so the turn is taken again.
  if (isAway(fault)) throw fault;
  const { status, detail } = explain(fault);
  if (status === 500) warnOccasionally('bulk row', `A row of a bulk look-up failed: ${messageOf(fault)}`);
  return detail;
}

/** Works through the unfinished files by turns. All progress is in PostgreSQL, so a restart goes on from there. */
@Injectable()
export class BulkRunner implements OnApplicationBootstrap, OnModuleDestroy {
  private alarm = new AbortController();
  private isStopping = false;
  private working?: Promise<void>;

  constructor(
    private readonly database: DataSource,
    private readonly bulks: BulkLookups,
    private readonly rows: BulkRows,
    private readonly commands: CommandBus,
  ) {}

  onApplicationBootstrap(): void {
    this.working = this.work();
  }

  async onModuleDestroy(): Promise<void> {
    this.isStopping = true;
    this.wake();
    await this.working;
  }

  wake(): void {
    this.alarm.abort();
  }

  private async work(): Promise<void> {
    while (!this.isStopping) {
      const { signal } = (this.alarm = new AbortController());
      try {
        const bulk = await this.bulks.next();
        if (bulk) {
          await this.takeTurn(bulk);
          continue;
        }
      } catch (error) {
        warnOccasionally('bulk', `Bulk look-ups are waiting: ${messageOf(error)}`);
      }
      await sleep(IDLE, undefined, { signal }).catch(() => undefined);
    }
  }

  private async takeTurn(bulk: BulkLookup): Promise<void> {
    if (bulk.answerBytes > MOST_ANSWER_MB * 1e6) {
      const reason = `The answers have passed ${MOST_ANSWER_MB} MB. Give source ports, or send the other rows apart.`;
      await this.bulks.stop(bulk.id, 'failed', reason);
      return;
    }
    const outcomes = await this.answerSome(bulk);
    if (outcomes.length === 0) return;
    const counts = { ...bulk.counts };
    for (const { kind } of outcomes) counts[kind] = (counts[kind] ?? 0) + 1;
    const answerBytes = outcomes.reduce((sum, each) => sum + each.answerBytes, bulk.answerBytes);
    await changing(this.database, async () => {
      if (await this.bulks.advance(bulk, { answered: bulk.answered + outcomes.length, counts, answerBytes }))
        await this.rows.settle(bulk.id, outcomes);
    });
  }

  private async answerSome(bulk: BulkLookup): Promise<Outcome[]> {
    const waiting = await this.rows.page(bulk.id, bulk.answered, TURN.rows);
    const deadline = Date.now() + TURN.milliseconds;
    const isTimeUp = (): boolean => this.isStopping || Date.now() > deadline;
    return (await answerRows(waiting, { ...bulk, commands: this.commands, errorFor, isTimeUp })).map(
      outcomeOf,
    );
  }
}
