import { z } from 'zod';
import { readHost, readWebhookUrl } from '#libs/alerts';
import type { AlertChannel } from '#libs/database';
import {
  InvalidInput,
  iso,
  isoOrNull,
  MAIL_SECURITIES,
  readName,
  readText,
  SYSLOG_TRANSPORTS,
} from '#libs/domain';
import { dto } from '../http/dto';
import { listOf } from '../http/paging';
import { instant, readBy } from '../http/validation';
import { severity } from './alerts.dto';

function readMailbox(field: string, text: string): string {
  const mailbox = readText(field, text.trim(), 254);
  if (/^[\w.!#$%&'*+/=?^`{|}~-]+@[\p{L}\d][\p{L}\d.-]*$/u.test(mailbox)) return mailbox;
  throw new InvalidInput(field, 'must be an e-mail address, such as noc@example.org');
}

const url = readBy(readWebhookUrl).meta({ example: 'https://noc.example.org/hooks/hummingbird' });
const host = readBy(readHost).meta({ example: 'relay.example.org' });
const port = z.int().min(1).max(65535);
const security = z.enum(MAIL_SECURITIES);
const transport = z.enum(SYSLOG_TRANSPORTS);

export class ChannelOrder extends dto(
  z.strictObject({
    name: readBy(readName).meta({ description: 'Unique in any case.', example: 'NOC' }),
    enabled: z.boolean().prefault(true),
    leastSeverity: severity.prefault('warning'),
    namesSubscribers: z.boolean().prefault(false).describe('Setting up such a channel needs search.run.'),
    webhook: z
      .strictObject({
        url,
        failoverUrl: url.nullable().prefault(null),
        secret: z
          .string()
          .min(16)
          .max(256)
          .optional()
          .describe('Without it the stored one is kept, or one is made and shown once.'),
      })
      .optional()
      .describe('Give one of webhook, email and syslog.'),
    email: z
      .strictObject({
        host,
        port: port.prefault(587),
        security: security.prefault('starttls'),
        username: readBy((field, text) => readText(field, text.trim(), 256) || null)
          .nullable()
          .prefault(null),
        password: z.string().min(1).max(1024).optional().describe('Without it the stored one is kept.'),
        from: readBy(readMailbox).meta({ example: 'hummingbird@example.org' }),
        to: z.array(readBy(readMailbox)).min(1).max(50),
      })
      .optional(),
    syslog: z
      .strictObject({ host, port: port.prefault(514), transport: transport.prefault('udp') })
      .optional(),
  }),
) {}

const text = z.string();

const channel = z.object({
  id: z.int(),
  name: text,
  kind: z.enum(['webhook', 'email', 'syslog']),
  enabled: z.boolean(),
  leastSeverity: severity,
  namesSubscribers: z.boolean(),
  webhook: z.object({ url: text, failoverUrl: text.nullable() }).optional(),
  email: z
    .object({ host: text, port, security, username: text.nullable(), from: text, to: z.array(text) })
    .optional(),
  syslog: z.object({ host: text, port, transport }).optional(),
  waiting: z.int().describe('Events not yet delivered.'),
  givenUp: z.int().describe('Events dropped after three days, or behind 10,000 others.'),
  deliveredAt: instant.nullable(),
  failingSince: instant.nullable(),
  retryAt: instant.nullable(),
  problem: text.nullable().describe('Of the last attempt, also if the fail-over then took it.'),
});

export class ChannelItem extends dto(channel) {}
export class ChannelList extends dto(listOf(channel)) {}

export class SavedChannel extends dto(
  channel.extend({
    secret: text.optional().describe('A signing secret that was just made. It is not shown again.'),
  }),
) {}

export class ChannelTest extends dto(
  z.object({
    attempts: z
      .array(z.object({ to: text, delivered: z.boolean(), problem: text.nullable() }))
      .describe('One for each URL or server. Over UDP, delivered means only sent.'),
  }),
) {}

export const presentChannel = ({ target: { kind, ...target }, ...stored }: AlertChannel): ChannelItem => ({
  id: stored.id,
  name: stored.name,
  kind,
  enabled: stored.enabled,
  leastSeverity: stored.leastSeverity,
  namesSubscribers: stored.namesSubscribers,
  [kind]: target,
  waiting: stored.waiting,
  givenUp: stored.givenUp,
  deliveredAt: isoOrNull(stored.deliveredAt),
  failingSince: isoOrNull(stored.failingSince),
  retryAt: stored.failingSince === null ? null : iso(stored.nextAttemptAt),
  problem: stored.problem,
});
