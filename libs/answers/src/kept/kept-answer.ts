import type { KeptRow } from '#libs/database';
import { SECOND } from '#libs/domain';
import type { Answer } from '../lookup/answer';
import { type LookupRequest, readLookupRequest } from '../lookup/lookup-request';
import { understood } from '../lookup/understood';

export interface KeptAnswer extends KeptRow {
  request: LookupRequest;
  answer: Answer;
  latest: Answer | null;
}

/** The first release kept neither its reading of the request nor the coverage. It took only exact times. */
export function readKept(row: KeptRow): KeptAnswer {
  const kept = row as KeptAnswer;
  if ((kept.answer as Partial<Answer>).understood) return kept;
  const { question, when } = readLookupRequest({ ...kept.request, time: kept.answer.time, timeZone: null });
  const coverage = { explanation: null, gaps: [] };
  return { ...kept, answer: { ...kept.answer, understood: understood(question, when), coverage } };
}

/** Beyond both ends of the time asked about. An answer's own tolerance is counted from the middle. */
export const marginSeconds = ({ toleranceSeconds, time, understood: { from } }: Answer): number =>
  Math.round(toleranceSeconds * SECOND - (Date.parse(time) - Date.parse(from))) / SECOND;

/** The very question that was answered, whatever has happened to the settings and to the readers of times. */
export function questionOf(answer: Answer): LookupRequest {
  const { from, to, localTime, utcTime, ...fields } = answer.understood;
  return { ...fields, time: from, until: to, toleranceSeconds: marginSeconds(answer) };
}
