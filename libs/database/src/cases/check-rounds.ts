import { Injectable } from '@nestjs/common';
import { DataSource } from 'typeorm';

/** How far the checking of one case's answers has got. */
export interface Round {
  caseId: number;
  reference: string;
  closed: boolean;
  /** The last answer that was asked again. */
  through: string | null;
  unchecked: number;
}

@Injectable()
export class CheckRounds {
  constructor(private readonly database: DataSource) {}

  /** The case that has been due longest. Other processes leave it alone for a minute, which outlasts a turn. */
  async claim(watchClosedDays: number): Promise<Round | undefined> {
    const [round] = await this.database.query<Round[]>(
      `WITH claimed AS (
        UPDATE cases SET check_after = now() + interval '1 minute' WHERE id = (
          SELECT id FROM cases WHERE check_after <= now()
            AND (closed_at IS NULL OR closed_at > now() - make_interval(days => $1))
          ORDER BY check_after LIMIT 1 FOR NO KEY UPDATE SKIP LOCKED
        ) RETURNING *
      ) SELECT id AS "caseId", reference, closed_at IS NOT NULL AS closed, round_through AS through,
          round_unchecked AS unchecked FROM claimed`,
      [watchClosedDays],
    );
    return round;
  }

  /** It goes to the back of the line, so that a large case holds up no other. */
  async pause({ caseId, through, unchecked }: Round): Promise<void> {
    await this.database.query(
      'UPDATE cases SET check_after = now(), round_through = $2, round_unchecked = $3 WHERE id = $1',
      [caseId, through, unchecked],
    );
  }

  async finish({ caseId, unchecked }: Round, restSeconds: number): Promise<void> {
    await this.database.query(
      `UPDATE cases SET check_after = now() + make_interval(secs => $2), checked_at = now(), unchecked = $3,
        round_through = NULL, round_unchecked = 0 WHERE id = $1`,
      [caseId, restSeconds, unchecked],
    );
  }
}
