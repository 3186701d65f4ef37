import { z } from 'zod';
import { LARGEST_CORRECTION_SECONDS, readAddress, readInstant, readName, readTimeZone } from '#libs/domain';
import { dto } from '../http/dto';
import { readBy, trimmedText } from '../http/validation';

const name = readBy((field, given) => readName(field, given, 253));

const moment = readBy(readInstant).meta({ format: 'date-time', example: '2026-03-04T00:00:00Z' });

const source = z.preprocess(
  (given) => (typeof given === 'string' ? { address: given } : given),
  z.strictObject({
    address: readBy(readAddress).meta({ example: '192.0.2.10' }),
    hostname: trimmedText(253)
      .nullish()
      .describe('Only behind a relay: the host name or NAS in its messages, in any case.'),
  }),
);

const correction = z.strictObject({
  since: moment.describe('When the clock went wrong, in true time.'),
  until: moment.nullish().describe('When it was put right. Null while it is still wrong.'),
  offsetSeconds: z
    .int()
    .min(-LARGEST_CORRECTION_SECONDS)
    .max(LARGEST_CORRECTION_SECONDS)
    .refine((seconds) => seconds !== 0, 'must not be 0')
    .meta({
      description: 'How far it ran ahead; negative if behind. As clockOffsetSeconds.',
      example: -3600,
    }),
  note: trimmedText(200).optional(),
});

/** Described once, for requests and responses. */
export const plainSettings = {
  clock: z.enum(['device', 'arrival']).describe('Whose time its records get.'),
  relay: z.boolean().describe('It forwards for others, which are told apart by host name or NAS.'),
  logsCloses: z.boolean().nullable().describe('It logs the end of a connection. Null follows its format.'),
  sharesPorts: z
    .boolean()
    .nullable()
    .describe('One public port serves several subscribers, by destination. Null follows its format.'),
  assumedLifetimeSeconds: z
    .int()
    .min(1)
    .max(2_592_000)
    .meta({ description: 'Of a connection, if it logs no closes.', example: 5400 }),
  swapsOctets: z.boolean().describe('The NAS counts Input as download.'),
  octetUnit: z
    .int()
    .min(1)
    .max(2 ** 30)
    .meta({ description: "Bytes per unit of the NAS's counters.", example: 1 }),
};

const sources = z
  .array(source)
  .min(1)
  .max(32)
  .describe('Where it sends from. An address alone may be given as a string.');

const fields = z
  .strictObject({
    name: name.nullable().meta({ description: 'What answers call it.', example: 'cgn1' }),
    sources,
    timeZone: readBy(readTimeZone).meta({
      description: 'For times that name no zone. UTC until set.',
      example: 'Asia/Karachi',
    }),
    format: name.nullable().describe('One of /formats, to read only that. Null detects it.'),
    radiusSecret: z
      .string()
      .min(1)
      .max(256)
      .nullable()
      .meta({ description: 'Never shown again. Null goes back to HB_RADIUS_SECRET.', writeOnly: true }),
    realm: name.describe('The realm it has always been in. For a move, give realms instead.'),
    realms: z
      .array(z.strictObject({ name, since: moment.nullish().describe('Null for always.') }))
      .max(50)
      .describe('Its whole history of realms. Before the first entry it is in "default".'),
    clockCorrections: z.array(correction).max(50).describe('All of them. Their dates must not overlap.'),
    nasName: name.nullable().describe('Replaces the NAS that its packets claim.'),
    ...plainSettings,
  })
  .partial();

export class NewDevice extends dto(fields.extend({ sources })) {}

export class DeviceUpdate extends dto(
  fields.extend({
    registered: z.boolean().optional().describe('Whether it is accepted outside HB_SOURCES.'),
  }),
) {}
