import { type Candidate, endOfStamp, iso, type Question, type TimeRange } from '#libs/domain';
import { timeInWords, type WrittenTime } from '#libs/requests';

/** The request as it was read. */
export interface Understood extends Omit<Question, 'at' | 'tolerance'> {
  from: string;
  to: string;
  localTime: string;
  utcTime: string;
}

export function understood({ at, tolerance, ...fields }: Question, when: WrittenTime): Understood {
  const { local, utc } = timeInWords(when, when.zone);
  return { ...fields, from: iso(when.from), to: iso(when.to), localTime: local, utcTime: utc };
}

/** Where a request names a stretch of time, the moment may be any of it. */
export const coversAllOf = ({ chains }: Candidate, { from, to }: TimeRange): boolean =>
  from === to ||
  chains.some(
    ({ mapping, holding, doubts }) =>
      doubts.length === 0 &&
      (mapping === null || (mapping.seen.from <= from && to <= endOfStamp(mapping.seen.to))) &&
      holding !== null &&
      holding.from <= from &&
      to <= endOfStamp(holding.confirmed),
  );
