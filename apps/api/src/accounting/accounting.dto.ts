import { z } from 'zod';
import { dto } from '../http/dto';

export const MOST_RECORDS = 5000;
export const MOST_NAMES_REPORTED = 100;

export const RECORDS_SCHEMA = {
  type: 'array',
  maxItems: MOST_RECORDS,
  items: { type: 'object', additionalProperties: true },
  example: [
    {
      'Acct-Status-Type': 'Start',
      'Acct-Session-Id': '81a0002f',
      'User-Name': 'amber@isp.example',
      'NAS-IP-Address': '192.0.2.10',
      'Framed-IP-Address': '100.64.3.7',
      'Event-Timestamp': 1772633109,
    },
  ],
};

export class AccountingReceipt extends dto(
  z.object({
    accepted: z.int().describe('Safe on disk. They show in answers when the backlog is 0.'),
    rejected: z.int(),
    errors: z
      .array(
        z.object({
          index: z.int().describe('Of the record, from 0.'),
          field: z.string().meta({ example: 'Framed-IP-Address' }),
          message: z.string().meta({ example: 'Framed-IP-Address must be an IPv4 address.' }),
        }),
      )
      .describe('One for each rejected record.'),
    ignoredAttributes: z
      .array(z.string())
      .describe(`Names that HummingBird does not read, and did not keep. The first ${MOST_NAMES_REPORTED}.`),
  }),
) {}
