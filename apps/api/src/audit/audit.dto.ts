import { z } from 'zod';
import { AUDIT_OUTCOMES, type AuditEntry, readAuditHead } from '#libs/database';
import { iso, readNetwork, readText } from '#libs/domain';
import { dto } from '../http/dto';
import { idPagingFields, listOf } from '../http/paging';
import { givenTime, inOrder, OUT_OF_ORDER } from '../http/time-range';
import { instant, readBy } from '../http/validation';

const text = readBy((field, given) => readText(field, given, 256)).optional();

/** A whole filter, from a URL or from JSON. */
export const auditFilter = z
  .strictObject({
    from: givenTime.optional().meta({ example: '2026-03-04T00:00:00Z' }),
    to: givenTime.optional().meta({ example: '2026-03-05T00:00:00Z' }),
    username: text.describe('Who acted, in any case.'),
    action: text.describe('An action such as users.create, or an area such as users.'),
    outcome: z.enum(AUDIT_OUTCOMES).optional(),
    reference: text.describe('The case reference, in any case.'),
    address: readBy(readNetwork).optional().describe("The client's address, or a CIDR."),
    text: text.describe('Found anywhere in the target, the reference or the parameters.'),
  })
  .refine(inOrder, OUT_OF_ORDER);

export class AuditFilters extends dto(auditFilter.safeExtend(idPagingFields)) {}

const entryItem = z.object({
  id: z.int().meta({ description: 'They count from 1, with no gaps.', example: 1042 }),
  at: instant,
  username: z.string().meta({ example: 'clerk1' }),
  userId: z.int().nullable().describe('Null at the command line, and for a failed sign-in.'),
  apiKey: z.string().nullable().describe('The name of the key that was used.'),
  address: z.string().nullable().meta({ example: '192.0.2.10' }),
  action: z.string().meta({ example: 'lookup' }),
  outcome: z.enum(AUDIT_OUTCOMES),
  target: z.string().nullable().describe('The id of what was read, made or changed.'),
  reference: z.string().nullable().meta({ example: 'FIR 114/26' }),
  parameters: z.record(z.string(), z.unknown()).meta({ example: { ip: '203.0.113.7', port: 40312 } }),
  resultCount: z.int().nullable(),
  previousHash: z.string(),
  hash: z.string(),
});

export class AuditList extends dto(listOf(entryItem)) {}

export const presentEntry = (entry: AuditEntry): z.output<typeof entryItem> => ({
  ...entry,
  at: iso(entry.at),
  parameters: JSON.parse(entry.parameters) as Record<string, unknown>,
});

export class NotedHead extends dto(
  z.strictObject({
    head: readBy(readAuditHead).optional().describe('From an earlier check. The chain must still hold it.'),
  }),
) {}

export class AuditCheck extends dto(
  z.object({
    intact: z.boolean(),
    entries: z.int().describe('How many were found sound.'),
    head: z.string().nullable().describe('The last sound entry, as <id>:<hash>. Keep it somewhere else.'),
    problem: z.string().nullable().meta({ example: null }),
  }),
) {}
