import { z } from 'zod';
import {
  DEFAULT_TOLERANCE_SECONDS,
  EVIDENCE_SHOWN,
  LONGEST_REFERENCE,
  LONGEST_TOLERANCE_SECONDS,
  LONGEST_WINDOW_HOURS,
  NEGATIVE_REASONS,
  WARNING_CODES,
} from '#libs/answers';
import { DOUBTS, NAT_LAYOUTS, TIME_SOURCES, VERDICTS } from '#libs/domain';
import { gapItem } from '../coverage/coverage.dto';
import { dto } from '../http/dto';
import { instant } from '../http/validation';
import { segment } from '../nat-rules/nat-rules.dto';
import { mobileFields, staticField } from '../search/sessions.dto';

const numberOrText = z.union([z.number(), z.string()]).nullish();

/** The shape alone. The values are read where the command line's are. */
export class LookupQuestion extends dto(
  z.strictObject({
    ip: z.string().meta({
      description: 'The public address, IPv4 or IPv6, perhaps with its port.',
      example: '203.0.113.7',
    }),
    time: z.string().meta({
      description: 'As the request writes it. One with two readings is refused, with the choices.',
      example: '2026-03-04T14:05:09Z',
    }),
    until: z
      .string()
      .nullish()
      .meta({
        description: `The end of a window that begins at time, within ${LONGEST_WINDOW_HOURS} hours.`,
        example: null,
      }),
    dateOrder: z
      .string()
      .nullish()
      .meta({ description: 'For dates such as 04/03/2026: dmy, mdy or ymd.', example: 'dmy' }),
    port: numberOrText.meta({ description: 'The public (source) port.', example: 40312 }),
    protocol: numberOrText.meta({ description: 'An IANA number, or a name such as tcp.', example: 'tcp' }),
    destinationIp: z.string().nullish().meta({ example: '192.0.2.80' }),
    destinationPort: numberOrText.meta({ example: 443 }),
    toleranceSeconds: numberOrText.meta({
      description: `How far the requester's clock may be off: 0 to ${LONGEST_TOLERANCE_SECONDS}. By default, as in the settings: ${DEFAULT_TOLERANCE_SECONDS} until set.`,
      example: DEFAULT_TOLERANCE_SECONDS,
    }),
    timeZone: z
      .string()
      .nullish()
      .meta({ description: 'The IANA zone, or the offset, of a time that names none.', example: 'UTC' }),
    reference: z
      .string()
      .nullish()
      .meta({
        description: `A case reference of up to ${LONGEST_REFERENCE} characters, kept with the answer.`,
        example: 'A-1001',
      }),
  }),
) {}

const translation = z.object({
  kind: z.enum(['connection', 'translation', 'block']),
  deviceId: z.int(),
  device: z.string(),
  connectionId: z.string().nullable(),
  protocol: z.int().nullable(),
  privateIp: z.string(),
  privatePort: z.int().nullable(),
  publicIp: z.string(),
  publicPort: z.int(),
  publicPortEnd: z.int().describe('The last port of a block; otherwise publicPort again.'),
  destinationIp: z.string().nullable(),
  destinationPort: z.int().nullable(),
  started: instant.nullable(),
  ended: instant.nullable(),
  timeSource: z.enum(TIME_SOURCES),
  rule: segment
    .extend({ id: z.int(), name: z.string(), layout: z.enum(NAT_LAYOUTS), enteredAt: instant })
    .optional()
    .describe(
      'Where the block was not logged, but follows from a deterministic rule. Its dates are started and ended.',
    ),
});

const session = z.object({
  username: z.string().nullable(),
  sessionId: z.string(),
  nas: z.string(),
  realm: z.string(),
  macAddress: z.string().nullable(),
  callingStationId: z.string().nullable(),
  nasPortId: z.string().nullable(),
  circuitId: z.string().nullable(),
  ...mobileFields,
  static: staticField,
  note: z.string().nullable().describe('Of a static assignment.'),
  started: instant,
  ended: instant.nullable(),
  endInferred: z.boolean().describe('No Stop came: the end is a restart of the NAS.'),
  address: z.string().describe('The address or prefix that the session held.'),
  addressFrom: instant,
  addressConfirmedUntil: instant,
});

const evidence = z.object({
  translation: translation.nullable().describe("Null where the address was the subscriber's own."),
  session: session.nullable().describe('Null where no session held the private address.'),
  doubts: z.array(z.enum(DOUBTS)).describe('Why this chain falls short of certain.'),
});

const answer = z.object({
  id: z.string().meta({ format: 'uuid' }),
  verdict: z.enum(VERDICTS),
  time: instant.describe('The instant that was understood; of a minute, a day or a window, the middle.'),
  toleranceSeconds: z.number().describe('Searched on either side of time. It includes half of a window.'),
  understood: z.object({
    ip: z.string(),
    port: z.int().nullable(),
    protocol: z.int().nullable(),
    destinationIp: z.string().nullable(),
    destinationPort: z.int().nullable(),
    from: instant,
    to: instant.describe('The same as from, if the request names one moment.'),
    localTime: z.string().meta({ example: 'Wednesday 4 March 2026, 19:05:09 in Asia/Karachi (UTC+05:00)' }),
    utcTime: z.string().meta({ example: 'Wednesday 4 March 2026, 14:05:09 UTC' }),
  }),
  candidates: z.array(
    z.object({
      username: z.string().nullable(),
      privateIp: z.string().nullable(),
      certain: z
        .boolean()
        .describe('Logged times cover the moment, for both the translation and the session.'),
      evidence: z.array(evidence).describe(`Strongest first, at most ${EVIDENCE_SHOWN}.`),
      evidenceCount: z.int(),
    }),
  ),
  coverage: z.object({
    explanation: z
      .object({ reason: z.enum(NEGATIVE_REASONS), message: z.string() })
      .nullable()
      .describe('Why nobody is named. Null if somebody is.'),
    gaps: z.array(gapItem).describe('In the logging of the devices concerned.'),
  }),
  warnings: z.array(z.object({ code: z.enum(WARNING_CODES), message: z.string() })),
});

export class LookupAnswer extends dto(answer) {}
