import { Injectable } from '@nestjs/common';
import { DataSource } from 'typeorm';
import { managerOf } from '../sql/changing';
import { type Parameters, run } from '../sql/parameters';
import { carries } from './cases';

/** A row of `lookups`. Its request and answer have the shape of the version that gave it. */
export interface KeptRow {
  id: string;
  askedAt: Date;
  askedBy: string;
  reference: string | null;
  request: unknown;
  answer: unknown;
  /** How often the records have since said something else. */
  changes: number;
  /** What they said the last time. */
  latest: unknown;
}

/** An answer with no port can name hundreds, so a page ends early once it holds this much, as stored. */
const PAGE_BYTES = 1_000_000;

@Injectable()
export class KeptAnswers {
  constructor(private readonly database: DataSource) {}

  async withId(id: string): Promise<KeptRow | undefined> {
    return (await this.select((p) => `lookups l WHERE id = ${p.add(id, 'uuid')}`))[0];
  }

  /** Those after the answer `after`, which are later or earlier ones. Empty only at the end. */
  ofCase(reference: string, order: 'ASC' | 'DESC', after: string | null, limit: number): Promise<KeptRow[]> {
    const inOrder = `ORDER BY asked_at ${order}, id ${order}`;
    return this.select((p) => {
      const beyond =
        after === null
          ? 'true'
          : `(asked_at, id) ${order === 'ASC' ? '>' : '<'} (SELECT asked_at, id FROM lookups WHERE id = ${p.add(after, 'uuid')})`;
      return `(
        SELECT *, sum(pg_column_size(answer)) OVER (${inOrder}) - pg_column_size(answer) AS bytes_before
        FROM (SELECT * FROM lookups WHERE ${carries(p, reference)} AND ${beyond} ${inOrder} LIMIT ${limit}) page
      ) l WHERE bytes_before < ${PAGE_BYTES} ${inOrder}`;
    });
  }

  private select(from: (p: Parameters) => string): Promise<KeptRow[]> {
    return run(
      managerOf(this.database),
      (p) => `SELECT id, asked_at AS "askedAt", asked_by AS "askedBy", reference, request, answer,
          (SELECT coalesce(max(ordinal), 0) FROM answer_changes WHERE lookup_id = l.id) AS changes,
          (SELECT answer FROM answer_changes WHERE lookup_id = l.id ORDER BY ordinal DESC LIMIT 1) AS latest
        FROM ${from(p)}`,
    );
  }
}
