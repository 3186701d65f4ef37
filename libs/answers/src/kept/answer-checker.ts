import { Injectable } from '@nestjs/common';
import { DataSource } from 'typeorm';
import { AnswerChanges, AuditTrail, changing, type FoundChange, reading } from '#libs/database';
import { messageOf } from '#libs/domain';
import { warnOccasionally } from '#libs/telemetry';
import type { Answer } from '../lookup/answer';
import { LookUpHandler } from '../lookup/look-up';
import type { Warning } from '../lookup/warnings';
import { differences } from './differences';
import { type KeptAnswer, questionOf } from './kept-answer';

/** With one of these the new answer saw less than all, so a difference would say nothing of the old one. */
const PARTIAL: Warning['code'][] = [
  'live-state-unavailable',
  'archive-unreadable',
  'expired',
  'accounting-waiting',
  'too-many-records',
];

/** Asks a kept answer's question again. The kept answer is never touched. */
@Injectable()
export class AnswerChecker {
  constructor(
    private readonly database: DataSource,
    private readonly lookUp: LookUpHandler,
    private readonly changes: AnswerChanges,
    private readonly trail: AuditTrail,
  ) {}

  /** Gives today's answer, or null if the records could not all be searched. A new difference flags the case. */
  async check(kept: KeptAnswer, caseId: number | null): Promise<Answer | null> {
    const answer = await this.askAgain(kept);
    if (!answer || caseId === null) return answer;
    const found = differences(kept.latest ?? kept.answer, answer);
    if (found.length > 0) await this.flag(kept, { caseId, differences: found, answer });
    return answer;
  }

  /** Does nothing if a change was recorded since `kept` was read: the next round compares with that one. */
  flag(kept: KeptAnswer, change: FoundChange & { answer: Answer }): Promise<void> {
    return changing(this.database, async () => {
      if (!(await this.changes.add({ ...change, lookupId: kept.id, ordinal: kept.changes + 1 }))) return;
      await this.trail.append(
        { username: 'case watch' },
        {
          action: 'cases.flag',
          target: kept.id,
          reference: kept.reference,
          parameters: { given: kept.answer.verdict, now: change.answer.verdict, report: change.reportId },
        },
      );
    });
  }

  private async askAgain(kept: KeptAnswer): Promise<Answer | null> {
    try {
      const search = await this.lookUp.begin(questionOf(kept.answer), { isCheck: true });
      const { answer } = await reading(this.database, search);
      return answer.warnings.some(({ code }) => PARTIAL.includes(code)) ? null : answer;
    } catch (error) {
      warnOccasionally('answer check', `A kept answer could not be checked: ${messageOf(error)}`);
      return null;
    }
  }
}
