import { setTimeout as sleep } from 'node:timers/promises';
import { Injectable, type OnApplicationBootstrap, type OnModuleDestroy } from '@nestjs/common';
import { AnswerChecker, readKept } from '#libs/answers';
import { CheckRounds, KeptAnswers, type Round, SiteSettingsStore } from '#libs/database';
import { messageOf, SECOND } from '#libs/domain';
import { warnOccasionally } from '#libs/telemetry';
import { ReportedCustomers } from '../evidence/reported-customers';

/** In milliseconds. A turn checks one answer at the least. */
const TURN = 200;
const ANSWERS_AT_ONCE = 50;
/** So the watch works for a twentieth of the time at most, however many answers there are and however slow. */
const REST_PER_WORK = 19;
const IDLE = 2 * SECOND;
const CLOSED_SLOWER_BY = 60;

/**
 * Asks the questions of each case again, round after round. Nothing tells it what has changed, so it misses no
 * cause: late logs, an import, a clock correction, an assignment, a rule or a realm.
 */
@Injectable()
export class CaseWatch implements OnApplicationBootstrap, OnModuleDestroy {
  private readonly stopping = new AbortController();
  private working?: Promise<void>;

  constructor(
    private readonly rounds: CheckRounds,
    private readonly answers: KeptAnswers,
    private readonly checker: AnswerChecker,
    private readonly customers: ReportedCustomers,
    private readonly settings: SiteSettingsStore,
  ) {}

  onApplicationBootstrap(): void {
    this.working = this.work();
  }

  async onModuleDestroy(): Promise<void> {
    this.stopping.abort();
    await this.working;
  }

  private async work(): Promise<void> {
    const { signal } = this.stopping;
    while (!signal.aborted) {
      let rest = IDLE;
      try {
        const { recheckSeconds, watchClosedDays } = (await this.settings.recent()).cases;
        const began = performance.now();
        const round = await this.rounds.claim(watchClosedDays);
        if (round) {
          await this.takeTurn(round, recheckSeconds * (round.closed ? CLOSED_SLOWER_BY : 1));
          rest = (performance.now() - began) * REST_PER_WORK;
        }
      } catch (error) {
        warnOccasionally('case watch', `The answers of cases are not being checked: ${messageOf(error)}`);
      }
      await sleep(rest, undefined, { signal }).catch(() => undefined);
    }
  }

  private async takeTurn(round: Round, secondsBetweenRounds: number): Promise<void> {
    const deadline = performance.now() + TURN;
    let { through, unchecked } = round;
    for (;;) {
      const rows = await this.answers.ofCase(round.reference, 'ASC', through, ANSWERS_AT_ONCE);
      if (rows.length === 0) break;
      for (const row of rows) {
        if (through !== round.through && (performance.now() > deadline || this.stopping.signal.aborted))
          return this.rounds.pause({ ...round, through, unchecked });
        if (!(await this.checker.check(readKept(row), round.caseId))) unchecked++;
        through = row.id;
      }
    }
    await this.customers.check(round.caseId);
    await this.rounds.finish({ ...round, unchecked }, secondsBetweenRounds);
  }
}
