import { z } from 'zod';
import type { DeviceList } from '#libs/database';
import {
  describeSegment,
  FEWEST_PORTS,
  InvalidInput,
  iso,
  isoOrNull,
  NAT_LAYOUTS,
  type NatRule,
  readAddress,
  readAddressRange,
  readName,
  readPort,
} from '#libs/domain';
import { datedDefaults, datedFields } from '../http/dated.dto';
import { dto } from '../http/dto';
import { listOf } from '../http/paging';
import { givenTime } from '../http/time-range';
import { instant, numberBy, readBy } from '../http/validation';

const port = z.int().min(0).max(65535);
const addresses = readBy(readAddressRange).optional();
const name = readBy(readName).meta({ example: 'cgn1 pool A' });

const plan = {
  layout: z
    .enum(NAT_LAYOUTS)
    .describe(
      'sequential (RFC 7422) fills one public address, then the next. netmap takes each public address in turn, ' +
        "then the next ports. routeros reads a MikroTik router's own rules from script.",
    ),
  privateAddresses: addresses.meta({ description: 'A CIDR, or first-last.', example: '100.64.0.0/22' }),
  publicAddresses: addresses.meta({ description: 'A CIDR, or first-last.', example: '203.0.113.0/27' }),
  firstPort: port.optional().meta({ description: 'By default 1024.', example: 1024 }),
  lastPort: port.optional().meta({ description: 'By default 65535.', example: 65535 }),
  subscribersPerAddress: port
    .min(1)
    .optional()
    .meta({ description: 'By default as few as fit.', example: 32 }),
  dynamicShares: port
    .optional()
    .meta({ description: "Kept back on each address: RFC 7422's D.", example: 0 }),
  portsPerSubscriber: port
    .min(FEWEST_PORTS)
    .optional()
    .meta({ description: 'By default as many as fit.', example: 2016 }),
  script: z
    .string()
    .optional()
    .meta({ description: 'For routeros: the output of /ip firewall nat export.', example: '' }),
};
export type PlanFields = z.infer<z.ZodObject<typeof plan>>;

export class NewNatRule extends dto(z.strictObject({ name, ...plan, ...datedFields, ...datedDefaults })) {}

export class NatRuleChanges extends dto(
  z.strictObject({ name, note: datedFields.note, until: datedFields.until }).partial(),
) {}

const ipv4 = readBy((field, text) => {
  const address = readAddress(field, text);
  if (address.includes(':')) throw new InvalidInput(field, 'must be an IPv4 address');
  return address;
}).optional();

const probe = {
  privateIp: ipv4.describe('Asks for its public address and ports.'),
  publicIp: ipv4.describe('Asks for the private address behind it.'),
  port: numberBy(readPort)
    .optional()
    .describe('Of publicIp. Without it, all who share the address are given.'),
};
export type Probe = z.infer<z.ZodObject<typeof probe>>;

export class NatRuleDraft extends dto(z.strictObject({ ...plan, ...probe })) {}

export class TranslationQuestion extends dto(
  z.strictObject({ ...probe, time: givenTime.optional().describe('ISO 8601 with a zone. By default now.') }),
) {}

const share = z.object({
  privateIp: z.string(),
  publicIp: z.string(),
  firstPort: z.int(),
  lastPort: z.int(),
  protocol: z.int().nullable().describe('Null for both TCP and UDP.'),
});

export const segment = z.object({
  privateAddresses: z.string().meta({ example: '100.64.0.0-100.64.3.255' }),
  publicAddresses: z.string().meta({ example: '203.0.113.0-203.0.113.31' }),
  firstPort: z.int(),
  lastPort: z.int().describe('The last that any subscriber is given.'),
  portsPerSubscriber: z.int(),
  subscribersPerAddress: z.int(),
  protocol: share.shape.protocol,
});

export const SHARES_PREVIEWED = 20;

export class NatRulePreview extends dto(
  z.object({
    subscribers: z.int().describe('Private addresses.'),
    segments: z.array(segment),
    shares: z
      .array(share)
      .describe(
        `Those asked about. Otherwise up to ${SHARES_PREVIEWED}: the first, the last, and where the plan turns.`,
      ),
    notes: z.array(z.string()),
  }),
) {}

const rule = z.object({
  id: z.int(),
  name: z.string(),
  note: z.string().nullable(),
  realm: z.string(),
  since: instant,
  until: instant.nullable(),
  enteredAt: instant,
  withdrawnAt: instant.nullable().describe('A withdrawn rule gives no answers, about any time.'),
  layout: z.enum(NAT_LAYOUTS),
  segments: z.array(segment).describe('One, or for routeros one for each range of ports.'),
});

export class NatRuleItem extends dto(rule) {}
export class NatRuleList extends dto(listOf(rule)) {}

export class Translations extends dto(
  z.object({
    time: instant,
    items: z.array(share.extend({ ruleId: z.int(), rule: z.string(), realm: z.string() })),
  }),
) {}

export const presentRule = ({ realmId, segments, ...stored }: NatRule, devices: DeviceList): NatRuleItem => ({
  ...stored,
  realm: devices.nameOfRealm(realmId),
  since: iso(stored.since),
  until: isoOrNull(stored.until),
  enteredAt: iso(stored.enteredAt),
  withdrawnAt: isoOrNull(stored.withdrawnAt),
  segments: segments.map(describeSegment),
});
