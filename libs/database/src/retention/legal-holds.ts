import { Injectable } from '@nestjs/common';
import { DataSource } from 'typeorm';
import { InvalidInput, type TimeRange } from '#libs/domain';
import { changing, managerOf } from '../sql/changing';
import { sqlRange } from '../sql/parameters';
import { lock } from '../sql/transactions';

export interface NewHold extends TimeRange {
  /** Null holds everybody's records. */
  username: string | null;
  reason: string;
  reference: string | null;
}

export interface LegalHold extends Omit<NewHold, 'from' | 'to'> {
  id: number;
  from: Date;
  to: Date;
  placedAt: Date;
  placedBy: string;
  releasedAt: Date | null;
  releasedBy: string | null;
}

const FIELDS = `id, lower(during) AS "from", upper(during) AS "to", username, reason, reference, placed_at AS "placedAt",
  placed_by AS "placedBy", released_at AS "releasedAt", released_by AS "releasedBy"`;

@Injectable()
export class LegalHolds {
  constructor(private readonly database: DataSource) {}

  /** All, or those of one case. Those in force first, then the latest. */
  list(reference: string | null = null): Promise<LegalHold[]> {
    return managerOf(this.database).query(
      `SELECT ${FIELDS} FROM legal_holds WHERE $1::text IS NULL OR case_key(reference) = case_key($1)
       ORDER BY released_at IS NOT NULL, id DESC`,
      [reference],
    );
  }

  place(hold: NewHold, by: string): Promise<LegalHold> {
    return changing(this.database, async (manager) => {
      await lock(manager, 'holds');
      const known = 'SELECT FROM sessions WHERE lower(username) = lower($1) LIMIT 1';
      const held = 'SELECT FROM address_intervals WHERE lower(username) = lower($1) LIMIT 1';
      if (
        hold.username !== null &&
        (await manager.query<unknown[]>(`(${known}) UNION ALL (${held})`, [hold.username])).length === 0
      )
        throw new InvalidInput('username', 'is in no stored session, so the hold would keep nothing');
      const [placed] = await manager.query<[LegalHold]>(
        `INSERT INTO legal_holds (during, username, reason, reference, placed_by) VALUES ($1, $2, $3, $4, $5) RETURNING ${FIELDS}`,
        [sqlRange(hold), hold.username, hold.reason, hold.reference, by],
      );
      return placed;
    });
  }

  /** Undefined if there is no such hold in force. */
  async release(id: number, by: string): Promise<LegalHold | undefined> {
    const [released] = await managerOf(this.database).query<LegalHold[]>(
      `WITH released AS (
        UPDATE legal_holds SET released_at = now(), released_by = $2 WHERE id = $1 AND released_at IS NULL RETURNING *
      ) SELECT ${FIELDS} FROM released`,
      [id, by],
    );
    return released;
  }
}
