import { z } from 'zod';
import { readName, readProtocol, readText, readTimeZone } from '#libs/domain';
import {
  type CustomFormat,
  CustomReader,
  EVIDENCE,
  LONGEST_PATTERN,
  MOST_RULES,
  RULE_EVENTS,
  type VendorFormat,
} from '#libs/nat-formats';
import { dto } from '../http/dto';
import { listOf } from '../http/paging';
import { instant, readBy } from '../http/validation';

const MOST_TRIED = 100;

const name = z
  .string()
  .regex(/^[a-z\d][a-z\d-]{0,39}$/, 'must be up to 40 lower-case letters, digits and hyphens')
  .meta({ example: 'edge-nat' });

const EXAMPLE = 'map {protocol} {privateIp}:{privatePort} to {publicIp}:{publicPort}';

const rules = z
  .array(
    z.strictObject({
      event: z.enum(RULE_EVENTS),
      pattern: readBy((field, text) => readText(field, text.replaceAll('\t', ' ').trim(), LONGEST_PATTERN))
        .describe('The line as the device writes it, with the names of /formats/fields in braces.')
        .meta({ example: EXAMPLE }),
      protocol: z
        .union([z.string(), z.number()])
        .transform(String)
        .pipe(readBy(readProtocol))
        .nullable()
        .default(null)
        .describe('For lines that name none.'),
    }),
  )
  .min(1)
  .max(MOST_RULES)
  .describe('The first that matches a line counts.');

const title = readBy(readName).meta({ example: 'Edge NAT appliance' });
const sharesPorts = z.boolean().describe('One public port may serve several subscribers, by destination.');

export class FormatName extends dto(z.object({ name })) {}

// Sharing is the careful default: it can make an answer ambiguous, but never wrong.
export class NewFormat extends dto(
  z.strictObject({ name, title: title.optional(), sharesPorts: sharesPorts.default(true), rules }),
) {}

export class FormatChanges extends dto(
  z.strictObject({ name: name.describe('It cannot change.'), title, sharesPorts, rules }).partial(),
) {}

const format = z.object({
  name,
  title: z.string(),
  builtIn: z.boolean(),
  logsCloses: z.boolean(),
  sharesPorts,
  evidence: z
    .enum(EVIDENCE)
    .nullable()
    .describe(
      "What a built-in one rests on: published lines from real devices, the maker's manual, or neither.",
    ),
  setup: z
    .string()
    .nullable()
    .describe("A built-in one's device configuration. {address} and {port} stand for the syslog agent's."),
  rules: z
    .array(z.object({ event: z.enum(RULE_EVENTS), pattern: z.string(), protocol: z.int().nullable() }))
    .describe('Empty for a built-in one.'),
});

export class Format extends dto(format) {}
export class FormatPage extends dto(listOf(format)) {}

export function presentFormat(found: VendorFormat | CustomFormat): Format {
  const { name, title, sharesPorts } = found;
  if ('rules' in found) {
    const { logsCloses } = new CustomReader(found);
    return {
      name,
      title,
      builtIn: false,
      logsCloses,
      sharesPorts,
      evidence: null,
      setup: null,
      rules: found.rules,
    };
  }
  const { logsCloses, evidence, setup } = found;
  return { name, title, builtIn: true, logsCloses, sharesPorts, evidence, setup, rules: [] };
}

export class FieldList extends dto(
  listOf(z.object({ name: z.string().meta({ example: 'privateIp' }), meaning: z.string() })),
) {}

export class Trial extends dto(
  z.strictObject({
    lines: z
      .array(z.string())
      .min(1)
      .max(MOST_TRIED)
      .meta({ example: ['map tcp 100.64.0.9:51000 to 203.0.113.7:40312'] }),
    rules: rules.optional().describe('Rules to try, which need not be saved.'),
    format: name.optional().describe('A format to try. With neither this nor rules, each line is detected.'),
    timeZone: readBy(readTimeZone).prefault('UTC').describe('For times that name no zone.'),
  }),
) {}

const maybe = z.int().nullable();

export class TrialReport extends dto(
  z.object({
    items: z.array(
      z.object({
        line: z.string(),
        outcome: z.enum(['read', 'ignored', 'unreadable', 'unknown']),
        format: z.string().nullable().describe('The format that knew the line. Null for rules on trial.'),
        rule: maybe.describe('The rule of a custom format that matched, counting from 0.'),
        time: instant.nullable().describe('Null where the time of arrival would be used.'),
        note: z.string().nullable().describe('Why it is unreadable, or what else to know.'),
        events: z.array(
          z.object({
            kind: z.enum(RULE_EVENTS).exclude(['ignore']),
            protocol: maybe,
            id: z.string().nullable(),
            privateIp: z.string(),
            privatePort: maybe,
            publicIp: z.string().nullable(),
            publicPort: maybe,
            lastPort: maybe,
            destinationIp: z.string().nullable(),
            destinationPort: maybe,
            durationSeconds: z.number().nullable(),
            bytes: maybe,
          }),
        ),
      }),
    ),
  }),
) {}
