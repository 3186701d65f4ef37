import { z } from 'zod';
import { MOST_STRETCHES } from '#libs/answers';
import { readAddress, readInstant, readPort, readWholeNumber } from '#libs/domain';
import { dto } from '../http/dto';
import { instant, readBy } from '../http/validation';
import { FILTER_FIELDS } from '../search/filters.dto';

const LONGEST_SPAN_SECONDS = 86_400;

export class TimelineQuestion extends dto(
  z.strictObject({
    ip: readBy(readAddress).meta({ description: 'The public address.', example: '203.0.113.7' }),
    port: readBy(readPort).meta({ example: '40312' }),
    time: readBy(readInstant).meta({ description: 'ISO 8601 with a zone.', example: '2026-03-04T14:05:09Z' }),
    spanSeconds: readBy((field, text) => readWholeNumber(field, text, 1, LONGEST_SPAN_SECONDS))
      .prefault('600')
      .describe(`How far to look on either side, up to ${LONGEST_SPAN_SECONDS}.`),
    reference: FILTER_FIELDS.connections.reference,
  }),
) {}

const stretch = z.object({
  kind: z
    .enum(['connection', 'translation', 'block', 'address'])
    .describe("`address`: the public address was the subscriber's own."),
  privateIp: z.string().nullable(),
  protocol: z.int().nullable(),
  from: instant.describe('Its first record.'),
  to: instant.describe('Its last record.'),
  startLogged: z.boolean().describe('If not, it may have begun before `from`.'),
  endLogged: z.boolean().describe('If not, it may have lasted beyond `to`.'),
  contested: z.boolean().describe('The same record also leads to another holder.'),
});

export class PortTimeline extends dto(
  z.object({
    from: instant,
    to: instant,
    holders: z
      .array(z.object({ username: z.string().nullable(), stretches: z.array(stretch) }))
      .describe('In order of appearance.'),
    truncated: z
      .boolean()
      .describe(`Some are left out: at most the ${MOST_STRETCHES} stretches nearest to the time are given.`),
  }),
) {}
