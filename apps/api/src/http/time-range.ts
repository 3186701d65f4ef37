import { readInstant, type TimeRange } from '#libs/domain';
import { readBy } from './validation';

// A plus sign that was not escaped in the URL arrives as a space.
export const givenTime = readBy((field, text) =>
  readInstant(field, text.replace(/(:\d\d(?:[.,]\d+)?) (\d\d:?\d\d)$/, '$1+$2')),
);

export const inOrder = ({ from = -Infinity, to = Infinity }: Partial<TimeRange>): boolean => from <= to;
export const OUT_OF_ORDER = { path: ['to'], error: 'must not be before from' };
