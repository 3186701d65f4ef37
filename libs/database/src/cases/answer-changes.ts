import { Injectable } from '@nestjs/common';
import { DataSource } from 'typeorm';
import { managerOf } from '../sql/changing';
import { type Page, pageOf, type Position } from '../sql/page';

export interface AnswerChange {
  id: number;
  lookupId: string;
  foundAt: Date;
  /** The request, as it was understood. */
  understood: unknown;
  differences: string[];
  reviewedAt: Date | null;
  reviewedBy: string | null;
  reviewNote: string | null;
}

export interface FoundChange {
  caseId: number;
  differences: string[];
  answer: object;
  /** Where it is this report's customer details that have changed. */
  reportId?: string;
}

@Injectable()
export class AnswerChanges {
  constructor(private readonly database: DataSource) {}

  /** `ordinal` counts an answer's changes, so two who find the same one record it once. False for the second. */
  async add(change: FoundChange & { lookupId: string; ordinal: number }): Promise<boolean> {
    const { caseId, lookupId, ordinal, differences, answer, reportId = null } = change;
    const added = await managerOf(this.database).query<unknown[]>(
      `INSERT INTO answer_changes (case_id, lookup_id, ordinal, differences, answer, report_id)
       VALUES ($1, $2, $3, $4, $5, $6) ON CONFLICT DO NOTHING RETURNING id`,
      [caseId, lookupId, ordinal, JSON.stringify(differences), JSON.stringify(answer), reportId],
    );
    return added.length > 0;
  }

  /** The latest first. */
  async ofCase(caseId: number, after: Position | null, limit: number): Promise<Page<AnswerChange>> {
    const found = await managerOf(this.database).query<AnswerChange[]>(
      `SELECT id, lookup_id AS "lookupId", found_at AS "foundAt", answer -> 'understood' AS understood, differences,
          reviewed_at AS "reviewedAt", reviewed_by AS "reviewedBy", review_note AS "reviewNote"
        FROM answer_changes WHERE case_id = $1 AND ($2::bigint IS NULL OR id < $2) ORDER BY id DESC LIMIT $3`,
      [caseId, after?.tie ?? null, limit + 1],
    );
    return pageOf(found, limit, ({ id }) => ({ at: 0, tie: String(id) }));
  }

  /** Only up to the change that the reviewer saw: one that was found meanwhile keeps the case flagged. */
  async review(caseId: number, through: number, by: string, note: string): Promise<void> {
    await managerOf(this.database).query(
      `UPDATE answer_changes SET reviewed_at = now(), reviewed_by = $3, review_note = $4
       WHERE case_id = $1 AND id <= $2 AND reviewed_at IS NULL`,
      [caseId, through, by, note],
    );
  }
}
