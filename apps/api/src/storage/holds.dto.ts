import { z } from 'zod';
import type { LegalHold } from '#libs/database';
import { dto } from '../http/dto';
import { listOf } from '../http/paging';
import { givenTime, inOrder, OUT_OF_ORDER } from '../http/time-range';
import { instant, trimmedText } from '../http/validation';

const text = (longest: number): z.ZodType<string, string> =>
  trimmedText(longest).refine((given) => given !== '', 'must not be empty');

export class HoldOrder extends dto(
  z
    .strictObject({
      from: givenTime.meta({ description: 'Whole UTC days are kept.', example: '2026-03-04T00:00:00Z' }),
      to: givenTime.meta({ example: '2026-03-10T23:59:59Z' }),
      username: text(253)
        .nullable()
        .default(null)
        .meta({ description: "Null keeps everybody's records.", example: null }),
      reason: text(500).meta({ example: 'Preservation order' }),
      reference: text(200).nullable().default(null).meta({ example: 'CASE-2026-114' }),
    })
    .refine(inOrder, OUT_OF_ORDER),
) {}

const hold = z.object({
  id: z.int(),
  from: instant,
  to: instant,
  username: z.string().nullable(),
  reason: z.string(),
  reference: z.string().nullable(),
  placedAt: instant,
  placedBy: z.string(),
  releasedAt: instant.nullable().describe('Null while it is in force.'),
  releasedBy: z.string().nullable(),
});

export class HoldItem extends dto(hold) {}
export class HoldList extends dto(listOf(hold)) {}

export const presentHold = (held: LegalHold): HoldItem => ({
  ...held,
  from: held.from.toISOString(),
  to: held.to.toISOString(),
  placedAt: held.placedAt.toISOString(),
  releasedAt: held.releasedAt?.toISOString() ?? null,
});
