import { MINUTE, type Run, runsBetween, SECOND } from '#libs/domain';
import type { Columns, Parameters } from '../sql/parameters';

/** The step that a time falls in, counted from 1; 0 before the first. Numbers are quicker to send than times. */
export const stepOf = (p: Parameters, time: string, boundaries: readonly number[]): string =>
  `width_bucket(date_part('epoch', ${time}), ${p.add(`{${boundaries.map((at) => at / SECOND).join()}}`, 'float8[]')})`;

const RUN_COLUMNS: Columns<Run> = {
  length: ['integer', (run) => run.span / MINUTE],
  since: ['timestamptz', (run) => run.from],
  until: ['timestamptz', (run) => run.to],
};

/** A query for the fewest rows of a series that make up the steps between the boundaries. */
export const slicesBetween = (p: Parameters, table: string, boundaries: readonly number[]): string =>
  `SELECT slice.* FROM ${p.table('run', RUN_COLUMNS, runsBetween(boundaries))}, LATERAL (
    SELECT * FROM ${table} WHERE span = length AND at >= since AND at < until OFFSET 0
  ) slice`;
