import { z } from 'zod';
import { dto } from '../http/dto';
import { instant } from '../http/validation';
import { SessionList } from '../search/sessions.dto';
import { bandwidthSummary, topDestinationsSummary } from './summaries.dto';

export class SubscriberPage extends dto(
  z.object({
    username: z.string().describe('As its latest session spells it.'),
    online: z.boolean().describe('Now, whatever the range.'),
    firstSeen: instant,
    lastSeen: instant,
    sessions: SessionList.schema.describe('The latest 100 of the range. GET /sessions takes the cursor.'),
    addresses: z
      .array(z.object({ address: z.string(), from: instant, to: instant.nullable(), sessions: z.int() }))
      .describe('The latest 100 addresses and prefixes of the range, each from its first use to its last.'),
    usage: bandwidthSummary,
    topDestinations: topDestinationsSummary,
  }),
) {}
