import { createHash } from 'node:crypto';
import type { Answer } from '#libs/answers';
import { around, type Customer, CUSTOMER_FIELDS, SECOND, type TimeRange } from '#libs/domain';

/** What a report may say of those who held an account around the time of an answer. */
export interface CustomerPart {
  periods: Customer[];
  caution: 'changed-hands' | 'details-changed' | 'part-of-time' | null;
}

type Timed = Pick<Answer, 'time' | 'toleranceSeconds'> & {
  understood: Pick<Answer['understood'], 'from' | 'to'>;
};

/** The time asked about, with the tolerance. */
export const searchedTime = ({ time, toleranceSeconds }: Timed): TimeRange =>
  around(Date.parse(time), toleranceSeconds * SECOND);

const areSeveralPeople = (periods: Customer[]): boolean =>
  (['name', 'accountNumber', 'nationalId'] as const).some(
    (field) => new Set(periods.flatMap((each) => each[field]?.toLowerCase() ?? [])).size > 1,
  );

const coverAllOf = (periods: Customer[], { from, to }: TimeRange): boolean =>
  periods.every(({ since }, index) => since <= (periods[index - 1]?.until ?? from)) &&
  to < (periods.at(-1)?.until ?? Infinity);

/** `periods` are those of the searched time, oldest first. Of two customers, one has nothing to do with the request. */
export function customerPart(periods: Customer[], answer: Timed): CustomerPart {
  if (areSeveralPeople(periods)) return { periods: [], caution: 'changed-hands' };
  const [from, to] = [Date.parse(answer.understood.from), Date.parse(answer.understood.to)];
  if (!periods.some(({ since, until }) => since <= to && from < (until ?? Infinity)))
    return { periods: [], caution: null };
  if (!coverAllOf(periods, searchedTime(answer))) return { periods, caution: 'part-of-time' };
  return { periods, caution: periods.length > 1 ? 'details-changed' : null };
}

/** Shows a later correction without a second copy of the details. An end that is set beyond the searched time is none. */
export const digestOf = ({ periods, caution }: CustomerPart): string =>
  createHash('sha256')
    .update(JSON.stringify([caution, periods.map((each) => CUSTOMER_FIELDS.map((field) => each[field]))]))
    .digest('hex');
