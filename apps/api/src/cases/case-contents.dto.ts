import { z } from 'zod';
import { type Answer, differences, type KeptAnswer } from '#libs/answers';
import type { AnswerChange } from '#libs/database';
import { dto } from '../http/dto';
import { listOf } from '../http/paging';
import { instant } from '../http/validation';
import { LookupAnswer, LookupQuestion } from '../lookups/lookups.dto';

const { id, understood, verdict } = LookupAnswer.schema.shape;

const asked = {
  id,
  askedAt: instant,
  askedBy: z.string(),
  differences: z.array(z.string()).describe('From the answer as given to the latest that the records gave.'),
};

const summary = z.object({
  ...asked,
  understood,
  verdict,
  username: z.string().nullable().describe('Only if one subscriber was identified.'),
  certain: z.boolean(),
  possibleHolders: z.int(),
});

export class CaseLookupList extends dto(listOf(summary)) {}

export class KeptLookup extends dto(
  z.object({
    ...asked,
    reference: z.string().nullable(),
    request: z.object(LookupQuestion.schema.shape).describe('As it was received.'),
    answer: LookupAnswer.schema.describe('As it was given.'),
    latest: LookupAnswer.schema.nullable().describe('What the records said when they last changed it.'),
  }),
) {}

const change = z.object({
  id: z.int(),
  lookupId: id,
  foundAt: instant,
  understood,
  differences: z.array(z.string()).describe('From the change before, or from the answer as given.'),
  reviewedAt: instant.nullable(),
  reviewedBy: z.string().nullable(),
  reviewNote: z.string().nullable(),
});

export class AnswerChangeList extends dto(listOf(change)) {}

const presentAsked = ({
  id,
  askedAt,
  askedBy,
  answer,
  latest,
}: KeptAnswer): Pick<KeptLookup, keyof typeof asked> => ({
  id,
  askedAt: askedAt.toISOString(),
  askedBy,
  differences: latest ? differences(answer, latest) : [],
});

export function presentKept(kept: KeptAnswer): KeptLookup {
  const { reference, request, answer, latest } = kept;
  return { ...presentAsked(kept), reference, request, answer, latest };
}

export function presentSummary(kept: KeptAnswer): z.infer<typeof summary> {
  const { answer } = kept;
  const holder = answer.verdict === 'identified' ? answer.candidates[0] : undefined;
  return {
    ...presentAsked(kept),
    understood: answer.understood,
    verdict: answer.verdict,
    username: holder?.username ?? null,
    certain: holder?.certain ?? false,
    possibleHolders: answer.candidates.length,
  };
}

export const presentChange = (found: AnswerChange): z.infer<typeof change> => ({
  ...found,
  understood: found.understood as Answer['understood'],
  foundAt: found.foundAt.toISOString(),
  reviewedAt: found.reviewedAt?.toISOString() ?? null,
});
