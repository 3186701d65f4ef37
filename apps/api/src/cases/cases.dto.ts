import { z } from 'zod';
import { LONGEST_REFERENCE } from '#libs/answers';
import { type Case, CASE_STATES } from '#libs/database';
import { readName, readText } from '#libs/domain';
import { dto } from '../http/dto';
import { idPagingFields, listOf } from '../http/paging';
import { LARGEST_ID } from '../http/path-id';
import { givenTime } from '../http/time-range';
import { instant, readBy } from '../http/validation';

const name = (longest: number): z.ZodType<string, string> =>
  readBy((field, text) => readName(field, text, longest));

// As a look-up keeps it, or the case would not gather that look-up.
const reference = readBy((field, text) => readText(field, text, LONGEST_REFERENCE));

const details = {
  requester: name(200).nullish().meta({ example: 'Example City Police, cybercrime unit' }),
  legalBasis: name(500).nullish().meta({ example: 'Production order 114/2026' }),
  dueAt: givenTime.nullish().meta({ example: '2026-03-14T17:00:00Z' }),
  notes: name(2000).nullish().meta({ description: 'Never in a report.', example: null }),
};

export class NewCase extends dto(
  z.strictObject({
    reference: reference
      .refine((text) => text.trim() !== '', 'must not be empty')
      .meta({ description: 'It cannot be changed later.', example: 'CASE-2026-114' }),
    ...details,
  }),
) {}

const status = z.enum(['open', 'closed']);

export class CaseChange extends dto(z.strictObject({ ...details, status: status.optional() })) {}

export class CaseFilters extends dto(
  z.strictObject({
    state: z.enum(CASE_STATES).optional(),
    reference: reference.optional().describe('The whole reference, in capitals or not.'),
    text: reference.optional().describe('Part of the reference or of the requester.'),
    ...idPagingFields,
  }),
) {}

export class Review extends dto(
  z.strictObject({
    through: z.int().min(1).max(LARGEST_ID).describe('The id of the latest change that was seen.'),
    note: name(500).meta({ description: 'What was done about it.', example: 'Sent a corrected answer' }),
  }),
) {}

const item = z.object({
  id: z.int(),
  reference: z.string(),
  requester: z.string().nullable(),
  legalBasis: z.string().nullable(),
  notes: z.string().nullable(),
  status,
  dueAt: instant.nullable(),
  overdue: z.boolean(),
  flagged: z.boolean().describe('An answer has changed, and nobody has reviewed that.'),
  unreviewedChanges: z.int(),
  checkedAt: instant.nullable().describe('When all its answers had last been asked again.'),
  unchecked: z.int().describe('Answers whose records could not all be searched then.'),
  openedAt: instant,
  openedBy: z.string(),
  closedAt: instant.nullable(),
  closedBy: z.string().nullable(),
});

export class CaseItem extends dto(item) {}
export class CaseList extends dto(listOf(item)) {}

export const presentCase = (found: Case): CaseItem => ({
  ...found,
  status: found.closedAt ? 'closed' : 'open',
  flagged: found.unreviewedChanges > 0,
  dueAt: found.dueAt?.toISOString() ?? null,
  checkedAt: found.checkedAt?.toISOString() ?? null,
  openedAt: found.openedAt.toISOString(),
  closedAt: found.closedAt?.toISOString() ?? null,
});
