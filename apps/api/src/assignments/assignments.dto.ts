import { z } from 'zod';
import type { Assignment, DeviceList } from '#libs/database';
import {
  InvalidInput,
  iso,
  isoOrNull,
  prefixLength,
  readNetwork,
  readSubscriber,
  readText,
} from '#libs/domain';
import { datedDefaults, datedFields } from '../http/dated.dto';
import { dto } from '../http/dto';
import { datedImportFields, importReportOf } from '../http/imports';
import { idPagingFields, listOf } from '../http/paging';
import { instant, readBy } from '../http/validation';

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

export class AssignmentFile extends dto(z.strictObject(datedImportFields)) {}
export class AssignmentImportReport extends dto(importReportOf(described.shape)) {}
