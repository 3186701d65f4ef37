import { z } from 'zod';
import {
  DEFAULT_TOLERANCE_SECONDS,
  EVIDENCE_SHOWN,
  LONGEST_REFERENCE,
  LONGEST_TOLERANCE_SECONDS,
  WARNING_CODES,
} from '#libs/answers';
import { DOUBTS, TIME_SOURCES, VERDICTS } from '#libs/domain';
import { dto } from '../http/dto';
import { instant } from '../http/validation';

const numberOrText = z.union([z.number(), z.string()]).nullish();

/** The shape alone. The values are read where the command line's are. */
export class LookupQuestion extends dto(
  z.strictObject({
    ip: z.string().meta({ description: 'The public address, IPv4 or IPv6.', example: '203.0.113.7' }),
    time: z.string().meta({
      description: 'ISO 8601 with seconds, and with Z or an offset unless timeZone is given.',
      example: '2026-03-04T14:05:09Z',
    }),
    port: numberOrText.meta({ description: 'The public (source) port.', example: 40312 }),
    protocol: numberOrText.meta({ description: 'An IANA number, or a name such as tcp.', example: 'tcp' }),
    destinationIp: z.string().nullish().meta({ example: '192.0.2.80' }),
    destinationPort: numberOrText.meta({ example: 443 }),
    toleranceSeconds: numberOrText.meta({
      description: `How far the requester's clock may be off: 0 to ${LONGEST_TOLERANCE_SECONDS}, by default ${DEFAULT_TOLERANCE_SECONDS}.`,
      example: DEFAULT_TOLERANCE_SECONDS,
    }),
    timeZone: z
      .string()
      .nullish()
      .meta({ description: 'The IANA zone of a time that names none.', example: 'UTC' }),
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
  imsi: z.string().nullable(),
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
  time: instant.describe('The instant that was understood.'),
  toleranceSeconds: z.number(),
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
  warnings: z.array(z.object({ code: z.enum(WARNING_CODES), message: z.string() })),
});

export class LookupAnswer extends dto(answer) {}
