import { z } from 'zod';
import { MOST_NAMED_IN_A_LEAD, MOST_SIGHTINGS_IN_A_LEAD } from '#libs/answers';
import { dto } from '../http/dto';
import { LookupAnswer, LookupQuestion } from './lookups.dto';

const { reference, ...sighting } = LookupQuestion.schema.shape;
const { id, understood, coverage, warnings } = LookupAnswer.schema.shape;

export class LeadQuestion extends dto(
  z.strictObject({
    sightings: z
      .array(z.strictObject(sighting))
      .min(2)
      .max(MOST_SIGHTINGS_IN_A_LEAD)
      .describe('Each as a look-up, usually with no port.'),
    reference,
  }),
) {}

export class RankedLead extends dto(
  z.object({
    kind: z.enum(['lead']).describe('Never a verdict.'),
    caution: z.string(),
    sightings: z.array(
      z.object({
        id: id.describe("Of this sighting's kept answer."),
        understood,
        subscribers: z.int().describe('How many shared the address.'),
        unknownHolders: z.int().describe('Further holders, whose subscriber is not known.'),
        coverage,
        warnings,
      }),
    ),
    ranking: z
      .array(
        z.object({
          rank: z.int().describe('Equals share a rank.'),
          username: z.string(),
          matched: z.int(),
          sightings: z.array(z.int()).describe('Which ones, counted from 0.'),
        }),
      )
      .describe(
        `Those in two sightings or more; at most ${MOST_NAMED_IN_A_LEAD}, and a rank whole or not at all.`,
      ),
    inAll: z.int().describe('Subscribers who are in every sighting.'),
    notNamed: z.int().describe('In two sightings or more, but beyond the ranking.'),
  }),
) {}
