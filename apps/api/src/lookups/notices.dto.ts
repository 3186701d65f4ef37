import { z } from 'zod';
import { LONGEST_NOTICE, MOST_SIGHTINGS, NOTICE_KINDS } from '#libs/requests';
import { dto } from '../http/dto';

export class PastedText extends dto(
  z.strictObject({
    text: z.string().meta({
      description: `An ACNS or X-ARF notice, a letter or log lines, of up to ${LONGEST_NOTICE} characters.`,
      example: '2026-03-04 14:05:09 UTC src=203.0.113.7:40312 dst=198.51.100.9:443',
    }),
  }),
) {}

export class NoticeReading extends dto(
  z.object({
    kind: z.enum(NOTICE_KINDS),
    sightings: z
      .array(
        z.object({
          ip: z.string().meta({ example: '203.0.113.7' }),
          port: z.int().nullable().meta({ example: 40312 }),
          time: z
            .string()
            .nullable()
            .meta({ description: 'As written.', example: '2026-03-04 14:05:09 UTC' }),
          protocol: z.string().nullable().meta({ example: 'tcp' }),
          destinationIp: z.string().nullable().meta({ example: '198.51.100.9' }),
          destinationPort: z.int().nullable().meta({ example: 443 }),
        }),
      )
      .describe(`Each is the body of a look-up, for a person to confirm. At most ${MOST_SIGHTINGS}.`),
    reference: z.string().nullable().meta({ example: 'A-1001' }),
    requester: z.string().nullable().meta({ example: 'Example Films' }),
    notes: z.array(z.string()).describe('What to check before asking.'),
  }),
) {}
