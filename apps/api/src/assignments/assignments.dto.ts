import { z } from 'zod';
import type { Assignment, DeviceList } from '#libs/database';
import { InvalidInput, iso, isoOrNull, prefixLength, readName, readNetwork, readText } from '#libs/domain';
import { readDateOrder, readZone } from '#libs/requests';
import { datedDefaults, datedFields } from '../http/dated.dto';
import { dto } from '../http/dto';
import { idPagingFields, listOf } from '../http/paging';
import { formFlag, spreadsheetFields } from '../http/upload';
import { instant, readBy } from '../http/validation';

export const readSubscriber = (field: string, text: string): string => readName(field, text, 253);

export function readHeldNetwork(field: string, text: string): string {
  const network = readNetwork(field, text);
  const shortest = network.includes(':') ? 32 : 16;
  if (prefixLength(network) < shortest)
    throw new InvalidInput(field, `must not be wider than a /${shortest}`);
  // A router's own address with its mask, as in 192.0.2.9/24, would give one subscriber all the neighbours'.
  if (readNetwork(field, text.replace(/\/.*/, '')) !== network.replace(/\/.*/, ''))
    throw new InvalidInput(field, `must be one address or a whole network: is ${network} meant?`);
  return network;
}

const fields = {
  username: readBy(readSubscriber).meta({ description: 'The name that answers give.', example: 'acme-ltd' }),
  address: readBy(readHeldNetwork).meta({
    description: 'An address or a CIDR, private or public, IPv4 or IPv6.',
    example: '198.51.100.8/29',
  }),
  ...datedFields,
};

export class NewAssignment extends dto(z.strictObject({ ...fields, ...datedDefaults })) {}
export class AssignmentChanges extends dto(z.strictObject(fields).partial()) {}

export class AssignmentFilters extends dto(
  z.strictObject({
    q: readBy((field, text) => readText(field, text.trim(), 253))
      .optional()
      .describe('Part of a name or a note, or an address or CIDR.'),
    ...idPagingFields,
  }),
) {}

const described = z.object({
  username: z.string(),
  address: z.string(),
  realm: z.string(),
  since: instant,
  until: instant.nullable(),
  note: z.string().nullable(),
});
const assignment = described.extend({ id: z.int() });

export class AssignmentItem extends dto(assignment) {}
export class ChangedAssignment extends dto(assignment.extend({ before: assignment })) {}
export class AssignmentList extends dto(listOf(assignment)) {}

export const describeAssignment = (
  { username, network, realmId, since, until, note }: Omit<Assignment, 'id'>,
  devices: DeviceList,
): z.infer<typeof described> => ({
  username,
  address: network,
  realm: devices.nameOfRealm(realmId),
  since: iso(since),
  until: isoOrNull(until),
  note,
});

export const presentAssignment = (stored: Assignment, devices: DeviceList): AssignmentItem => ({
  id: stored.id,
  ...describeAssignment(stored, devices),
});

export class AssignmentFile extends dto(
  z.strictObject({
    ...spreadsheetFields,
    timeZone: readBy(readZone)
      .optional()
      .describe("Of dates that name none. By default the site's display zone."),
    dateOrder: readBy(readDateOrder).optional().describe('dmy, mdy or ymd, where the dates do not show it.'),
    dryRun: formFlag.describe('Report what would happen, and change nothing.'),
    skipBadRows: formFlag.describe('Import the good rows. Otherwise one bad row refuses the file.'),
  }),
) {}

export const MOST_REPORTED = 200;

export class AssignmentImportReport extends dto(
  z.object({
    dryRun: z.boolean(),
    rows: z.int().describe('Below the header, blank ones apart.'),
    created: z.int(),
    updated: z.int(),
    unchanged: z.int(),
    badRows: z.int(),
    errors: z.array(z.object({ row: z.int(), message: z.string() })).describe(`The first ${MOST_REPORTED}.`),
    preview: z
      .array(described.extend({ action: z.enum(['create', 'update', 'unchanged']) }))
      .describe(`The first ${MOST_REPORTED}, as they are after the import.`),
    notes: z.array(z.string()).describe('What was assumed or left out.'),
  }),
) {}
