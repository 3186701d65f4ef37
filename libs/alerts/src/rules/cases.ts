// Rules on cases. They go by number: a reference or a requester is for those who may read cases.
import { type Case, casesNeedingAttention } from '#libs/database';
import { type Finding, MINUTE } from '#libs/domain';
import { rule } from './rule';
import { some } from './words';

const aboutCase = ({ id }: Case, summary: string): Finding => ({
  key: String(id),
  subject: `Case ${id}`,
  summary,
  page: `/cases?id=${id}`,
});

export const caseChanged = rule({
  name: 'case-changed',
  title: 'Answer of a case changed',
  about: 'Later records have changed an answer that was given in a case, and nobody has reviewed that.',
  severity: 'critical',
  every: MINUTE,
  thresholds: {},
  check: async (_, { read }) =>
    (await read(casesNeedingAttention))
      .filter(({ unreviewedChanges }) => unreviewedChanges > 0)
      .map((each) => aboutCase(each, `It has ${some(each.unreviewedChanges, 'change')} to review.`)),
});

export const caseOverdue = rule({
  name: 'case-overdue',
  title: 'Case overdue',
  about: 'A case is still open past its due time.',
  severity: 'warning',
  every: MINUTE,
  thresholds: {},
  check: async (_, { read }) =>
    (await read(casesNeedingAttention))
      .filter(({ overdue }) => overdue)
      .map((each) => aboutCase(each, 'It is still open, past its due time.')),
});
