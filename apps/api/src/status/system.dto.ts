import { z } from 'zod';
import { APP_NAMES } from '#libs/config';
import { CHANNELS } from '#libs/domain';
import { OUTCOMES, STAGES } from '#libs/monitoring';
import { dto } from '../http/dto';
import { instant } from '../http/validation';

const amount = z.number().nullable();

export class System extends dto(
  z.object({
    at: instant,
    overSeconds: z.number().describe('The span that the rates are measured over.'),
    problems: z.array(z.string()).describe('What needs an operator, worst first. Empty if nothing does.'),
    redis: z.object({
      up: z.boolean(),
      usedBytes: amount.describe('In a cluster, of the fullest master.'),
      limitBytes: amount.describe("`maxmemory`, or else half of its machine's memory."),
      openConnections: amount,
    }),
    postgres: z.object({ up: z.boolean(), connections: amount.describe('Stored, purged halves included.') }),
    apps: z.array(
      z.object({
        name: z.enum(APP_NAMES),
        needed: z.boolean().describe('Logging fails without it.'),
        running: amount.describe('Processes.'),
        perSecond: amount.describe('Messages handled; for syslog-consumer, connections stored.'),
      }),
    ),
    stages: z.array(
      z.object({
        name: z.enum(STAGES),
        batches: amount,
        oldestSeconds: amount.describe('How long the oldest has waited there.'),
        behind: z.boolean().describe('That is over a minute.'),
      }),
    ),
    channels: z.array(
      z.object({
        name: z.enum(CHANNELS),
        outcomes: z.array(z.object({ name: z.enum(OUTCOMES), total: amount, perSecond: amount })),
      }),
    ),
  }),
) {}
