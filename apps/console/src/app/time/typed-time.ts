import { Problem } from '../api/problem';
import { iso, readTime, timeProblem, wallClock } from './clock';

/** With its offset, so that a time in the hour that repeats is saved as it was. */
export const typedTime = (at: string | null | undefined, zone: string): string =>
  at ? wallClock(at, zone, 'yyyy-MM-dd HH:mm:ss ZZ') : '';

/** Null if it is empty. It is refused as the API would refuse it, so that a `Submission` shows that at the field. */
export function readTyped(field: string, text: string, zone: string): string | null {
  if (text.trim() === '') return null;
  const problem = timeProblem(text, zone);
  if (problem !== null) throw new Problem(400, `${field} ${problem}`, field);
  return iso(readTime(text, zone) ?? NaN);
}
