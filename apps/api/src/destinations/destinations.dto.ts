import { z } from 'zod';
import {
  type Destination,
  LONGEST_LABEL,
  mergedPorts,
  portsText,
  readLabel,
  readNetworks,
  readPortRanges,
  readText,
} from '#libs/domain';
import { dto } from '../http/dto';
import { importFields, importReportOf } from '../http/imports';
import { listOf, pagingFields } from '../http/paging';
import { readBy } from '../http/validation';

const EXAMPLES = { addresses: ['198.51.100.0/24', '2001:db8::/32'], ports: ['443', '8000-8100'] };

const fields = {
  name: readBy(readLabel).meta({ description: 'Unique in any case.', example: 'Video streaming' }),
  category: readBy((field, text) => (text.trim() === '' ? null : readLabel(field, text)))
    .nullable()
    .meta({ example: 'Entertainment' }),
  addresses: z
    .array(readBy(readNetworks))
    .min(1)
    .transform((lists) => [...new Set(lists.flat())])
    .meta({ description: 'Addresses and CIDRs.', example: EXAMPLES.addresses }),
  ports: z
    .array(z.union([z.string(), z.number()]).transform(String).pipe(readBy(readPortRanges)))
    .transform((lists) => (lists.some(({ length }) => length === 0) ? [] : mergedPorts(lists.flat())))
    .meta({ description: 'Ports and ranges. Empty for every port.', example: EXAMPLES.ports }),
};

export class NewDestination extends dto(
  z.strictObject({ ...fields, category: fields.category.prefault(null), ports: fields.ports.prefault([]) }),
) {}

export class DestinationChanges extends dto(z.strictObject(fields).partial()) {}

const searchText = readBy((field, text) => readText(field, text.trim(), LONGEST_LABEL)).optional();

export class DestinationFilters extends dto(
  z.strictObject({
    q: searchText.describe('Part of a name or a category, or an address or CIDR that a destination covers.'),
    category: searchText.describe('The whole category, in any case.'),
    ...pagingFields(/^\P{Cc}+$/u),
  }),
) {}

const described = z.object({
  name: z.string().meta({ example: 'Video streaming' }),
  category: z.string().nullable(),
  addresses: z.array(z.string()).meta({ example: EXAMPLES.addresses }),
  ports: z.array(z.string()).meta({ description: 'Empty for every port.', example: EXAMPLES.ports }),
});
const destination = described.extend({ id: z.int() });

export class DestinationItem extends dto(destination) {}
export class DestinationList extends dto(listOf(destination)) {}

export const presentDestination = ({
  id,
  name,
  category,
  addresses,
  ports,
}: Destination): DestinationItem => ({
  id,
  name,
  category,
  addresses,
  ports: ports.map(portsText),
});

export class DestinationFile extends dto(z.strictObject(importFields)) {}

export const ADDRESSES_PREVIEWED = 10;

export class ImportReport extends dto(
  importReportOf({
    ...described.shape,
    addressCount: z.int().describe(`Only the first ${ADDRESSES_PREVIEWED} are listed.`),
  }),
) {}
