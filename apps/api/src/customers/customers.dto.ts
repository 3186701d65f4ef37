import { z } from 'zod';
import {
  type Customer,
  CUSTOMER_FIELDS,
  type CustomerDetails,
  type CustomerPeriod,
  InvalidInput,
  iso,
  isoOrNull,
  readDetail,
  readSubscriber,
  readText,
} from '#libs/domain';
import { datedDefaults, datedFields } from '../http/dated.dto';
import { dto } from '../http/dto';
import { datedImportFields, importReportOf } from '../http/imports';
import { listOf, pagingFields } from '../http/paging';
import { givenTime, inOrder, OUT_OF_ORDER } from '../http/time-range';
import { formFlag } from '../http/upload';
import { instant, readBy } from '../http/validation';

function readCustomerName(field: string, text: string): string {
  const name = readDetail(field, text);
  if (name === null) throw new InvalidInput(field, 'must not be empty');
  return name;
}

const detailsOf = <Schema extends z.ZodType>(
  schema: Schema,
): Record<Exclude<keyof CustomerDetails, 'name'>, Schema> => ({
  accountNumber: schema,
  installationAddress: schema,
  billingAddress: schema,
  address: schema.describe('One that its source calls neither the installation nor the billing address.'),
  phone: schema,
  otherPhone: schema,
  email: schema,
  nationalId: schema,
});

const detail = readBy(readDetail).nullable();
const fields = {
  username: readBy(readSubscriber).meta({
    description: 'As answers give it, in any case.',
    example: 'user00042',
  }),
  name: readBy(readCustomerName).meta({ example: 'Customer 42' }),
  ...detailsOf(detail),
  since: datedFields.since,
  until: datedFields.until,
};

export class NewCustomer extends dto(
  z.strictObject({ ...fields, ...detailsOf(detail.prefault(null)), until: datedDefaults.until }),
) {}
export class CustomerChanges extends dto(z.strictObject(fields).partial()) {}

const shortText = readBy((field, text) => readText(field, text.trim(), 253)).optional();

export class CustomerFilters extends dto(
  z
    .strictObject({
      username: fields.username.optional(),
      q: shortText.describe('Part of the user name or of any detail.'),
      from: givenTime
        .optional()
        .describe('With `to`: only details that applied at some moment between the two.'),
      to: givenTime.optional().describe('For one moment, the same as `from`.'),
      reference: shortText.describe('The case reference, for the audit trail.'),
      ...pagingFields(/^\P{Cc}+$/u),
    })
    .refine(inOrder, OUT_OF_ORDER),
) {}

const described = z.object({
  username: z.string(),
  name: z.string(),
  ...detailsOf(z.string().nullable()),
  since: instant,
  until: instant.nullable().describe('Not included. Null while they apply.'),
});
const customer = described.extend({ id: z.int(), updatedAt: instant });

export class CustomerItem extends dto(customer) {}
export class CustomerList extends dto(listOf(customer)) {}

export const describeCustomer = (period: CustomerPeriod): z.infer<typeof described> => ({
  username: period.username,
  ...(Object.fromEntries(CUSTOMER_FIELDS.map((field) => [field, period[field]])) as CustomerDetails),
  since: iso(period.since),
  until: isoOrNull(period.until),
});

export const presentCustomer = (stored: Customer): CustomerItem => ({
  id: stored.id,
  ...describeCustomer(stored),
  updatedAt: iso(stored.updatedAt),
});

export class CustomerFile extends dto(
  z.strictObject({
    ...datedImportFields,
    since: shortText.describe('The start of rows that have none, such as 2026-03-01.'),
    endEarlier: formFlag.describe(
      "Details with no end stop where the subscriber's next begin. Otherwise that is an overlap, and a bad row.",
    ),
  }),
) {}

export class CustomerImportReport extends dto(importReportOf(described.shape)) {}
