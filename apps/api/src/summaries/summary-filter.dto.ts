import { z } from 'zod';
import { LONGEST_SUMMARY_DAYS, USUAL_LIMIT } from '#libs/answers';
import { readTimeZone, readWholeNumber, STEP_NAMES } from '#libs/domain';
import { dto } from '../http/dto';
import { LARGEST_PAGE } from '../http/paging';
import { givenTime } from '../http/time-range';
import { numberBy, readBy } from '../http/validation';
import { FILTER_FIELDS } from '../search/filters.dto';

const { from, deviceId, username, reference } = FILTER_FIELDS.sessions;

/** What every summary takes, from a URL or from JSON. A field that a summary has no use for changes nothing. */
export const summaryFilter = z.strictObject({
  from,
  to: givenTime.meta({
    description: `Not included. At most ${LONGEST_SUMMARY_DAYS} days after from.`,
    example: '2026-03-05T00:00:00Z',
  }),
  timeZone: readBy(readTimeZone).optional().meta({
    description: 'Where hours and days are cut. By default, the display zone.',
    example: 'Asia/Kathmandu',
  }),
  deviceId: deviceId.describe('A NAS for usage and sessions, a NAT device for connections.'),
  username: username.describe('The whole name, in any case. Needs search.run as well.'),
  compare: z
    .union(
      [z.boolean(), z.enum(['true', 'false']).transform((text) => text === 'true')],
      'must be true or false',
    )
    .optional()
    .describe('Adds the period just before.'),
  step: z.enum(STEP_NAMES).optional().describe('Of a series. By default it suits the range.'),
  limit: numberBy((field, text) => readWholeNumber(field, text, 1, LARGEST_PAGE))
    .optional()
    .describe(`Items of a list, up to ${LARGEST_PAGE}. By default ${USUAL_LIMIT}.`),
  by: z
    .enum(['bytes', 'connections'])
    .optional()
    .describe('What ranks destinations, ports and protocols. By default bytes.'),
  reference,
});

export class SummaryFilters extends dto(summaryFilter) {}
export class SubscriberFilters extends dto(summaryFilter.omit({ username: true, deviceId: true })) {}
export class SubscriberName extends dto(z.strictObject({ username: username.unwrap() })) {}
