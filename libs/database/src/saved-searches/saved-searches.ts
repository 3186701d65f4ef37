import { Injectable } from '@nestjs/common';
import { DataSource } from 'typeorm';
import { changing, managerOf } from '../sql/changing';
import { lock } from '../sql/transactions';

export interface SavedSearchFields {
  name: string;
  kind: 'connections' | 'sessions';
  /** The search's query parameters, as they were given. */
  filter: Record<string, string>;
  /** Where the range is the time up to now, and not in the filter. */
  lastSeconds: number | null;
}

export interface SavedSearch extends SavedSearchFields {
  id: number;
  updatedAt: Date;
}

const ROW = 'id, name, kind, filter, last_seconds AS "lastSeconds", updated_at AS "updatedAt"';

/** Each belongs to one user, and no method reaches another's. */
@Injectable()
export class SavedSearches {
  constructor(private readonly database: DataSource) {}

  /** By name. */
  of(userId: number): Promise<SavedSearch[]> {
    return this.query(`SELECT ${ROW} FROM saved_searches WHERE user_id = $1 ORDER BY lower(name)`, [userId]);
  }

  /** Runs a change that depends on the user's searches, while no other can be made to them. */
  exclusively<Result>(userId: number, change: (own: SavedSearch[]) => Promise<Result>): Promise<Result> {
    return changing(this.database, async (manager) => {
      await lock(manager, 'savedSearches', [userId]);
      return change(await this.of(userId));
    });
  }

  /** Replaces the one with this id, or without an id adds one. */
  async save(userId: number, search: SavedSearchFields, id?: number): Promise<SavedSearch | undefined> {
    const values = [userId, search.name, search.kind, search.filter, search.lastSeconds];
    const write =
      id === undefined
        ? 'INSERT INTO saved_searches (user_id, name, kind, filter, last_seconds) VALUES ($1, $2, $3, $4, $5)'
        : `UPDATE saved_searches SET (name, kind, filter, last_seconds, updated_at) = ($2, $3, $4, $5, now())
            WHERE user_id = $1 AND id = $6`;
    const [saved] = await this.query(
      `WITH saved AS (${write} RETURNING ${ROW}) TABLE saved`,
      id === undefined ? values : [...values, id],
    );
    return saved;
  }

  async remove(userId: number, id: number): Promise<SavedSearch | undefined> {
    const [removed] = await this.query(
      `WITH removed AS (DELETE FROM saved_searches WHERE user_id = $1 AND id = $2 RETURNING ${ROW}) TABLE removed`,
      [userId, id],
    );
    return removed;
  }

  private query(sql: string, values: unknown[]): Promise<SavedSearch[]> {
    return managerOf(this.database).query<SavedSearch[]>(sql, values);
  }
}
