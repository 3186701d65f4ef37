import { z } from 'zod';
import { DAY_STATES, GAPS_A_DAY } from '#libs/answers';
import { GAP_KINDS, readTimeZone } from '#libs/domain';
import { dto } from '../http/dto';
import { instant, readBy } from '../http/validation';

export const gapItem = z.object({
  deviceId: z.int(),
  device: z.string().meta({ example: 'cgn1' }),
  channel: z.string().meta({ example: 'syslog' }),
  kind: z.enum(GAP_KINDS),
  from: instant,
  to: instant,
  count: z.int().nullable().describe('Of messages lost or unreadable.'),
});

export class CoverageMonth extends dto(
  z.strictObject({
    month: z
      .string()
      .regex(/^2\d{3}-(?:0[1-9]|1[0-2])$/, 'must be such as 2026-03')
      .meta({ example: '2026-03' }),
    timeZone: readBy(readTimeZone).prefault('UTC').describe('Where the days are cut.'),
  }),
) {}

const day = z.object({
  day: z.string().meta({ example: '2026-03-04' }),
  state: z
    .enum(DAY_STATES)
    .describe('silent: nothing all day. no-data: before its first record, or in the future.'),
  events: z.int(),
  minutesHeard: z.int(),
  gapMinutes: z.int(),
  gaps: z.array(gapItem).describe(`The first ${GAPS_A_DAY}.`),
});

export class CoverageCalendar extends dto(
  z.object({
    channels: z.array(z.object({ channel: z.string().meta({ example: 'syslog' }), days: z.array(day) })),
  }),
) {}
