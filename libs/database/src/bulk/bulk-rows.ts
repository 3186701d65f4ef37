import { Injectable } from '@nestjs/common';
import { DataSource } from 'typeorm';
import type { RequestRow } from '#libs/requests';
import { managerOf } from '../sql/changing';
import { type Columns, insert, run } from '../sql/parameters';

export interface BulkRow<Answer = unknown> {
  /** Among the file's requests, from 0. */
  position: number;
  /** As a spreadsheet program shows it. */
  number: number;
  cells: string[];
  answer: Answer | null;
  error: string | null;
}

export interface RowOutcome {
  position: number;
  lookupId: string | null;
  answerBytes: number;
  error: string | null;
}

/** An answer with no port can name hundreds, so a page ends early once it holds this much. */
const PAGE_BYTES = 4_000_000;

const jsonOrNull = (text: string | null): string | null => (text === null ? null : JSON.stringify(text));

const OUTCOME: Columns<RowOutcome> = {
  position: ['integer', (row) => row.position],
  lookup_id: ['uuid', (row) => row.lookupId],
  answer_bytes: ['integer', (row) => row.answerBytes],
  error: ['json', (row) => jsonOrNull(row.error)],
};

/** The requester's rows, each with its answer or its error. */
@Injectable()
export class BulkRows {
  constructor(private readonly database: DataSource) {}

  async add(bulkId: string, first: number, rows: RequestRow[]): Promise<void> {
    await insert<[number, RequestRow]>(
      managerOf(this.database),
      'bulk_lookup_rows',
      {
        bulk_id: ['uuid', () => bulkId],
        position: ['integer', ([index]) => first + index],
        row_number: ['integer', ([, row]) => row.number],
        cells: ['json', ([, row]) => JSON.stringify(row.cells)],
        error: ['json', ([, row]) => jsonOrNull(row.problem)],
      },
      [...rows.entries()],
    );
  }

  async settle(bulkId: string, outcomes: RowOutcome[]): Promise<void> {
    const positions = outcomes.map(({ position }) => position);
    await run(
      managerOf(this.database),
      (
        p,
      ) => `UPDATE bulk_lookup_rows r SET lookup_id = o.lookup_id, answer_bytes = o.answer_bytes, error = o.error
        FROM ${p.table('o', OUTCOME, outcomes)}
        WHERE r.bulk_id = ${p.add(bulkId, 'uuid')} AND r.position = o.position
          AND r.position BETWEEN ${p.add(Math.min(...positions), 'integer')} AND ${p.add(Math.max(...positions), 'integer')}`,
    );
  }

  /** At least one row, if there is one at `first`. */
  page<Answer>(bulkId: string, first: number, limit: number): Promise<BulkRow<Answer>[]> {
    return run(
      this.database.manager,
      (
        p,
      ) => `SELECT position, row_number AS number, cells, error, (SELECT answer FROM lookups WHERE id = lookup_id)
        FROM (
          SELECT *, sum(answer_bytes) OVER (ORDER BY position) - answer_bytes AS bytes_before FROM bulk_lookup_rows
          WHERE bulk_id = ${p.add(bulkId, 'uuid')}
            AND position BETWEEN ${p.add(first, 'bigint')} AND ${p.add(first + limit - 1, 'bigint')}
        ) page WHERE bytes_before < ${PAGE_BYTES} ORDER BY position`,
    );
  }
}
