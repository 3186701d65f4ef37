import {
  CUSTOMER_FIELDS,
  type CustomerField,
  type CustomerPeriod,
  InvalidInput,
  readDetail,
  readSubscriber,
} from '#libs/domain';
import { DATED_COLUMNS, type DateHints, dateReaderOf, ImportFile } from '#libs/imports';
import type { FileHints } from '#libs/spreadsheets';

const MOST_ROWS = 100_000;

const names = (list: string): string[] => list.split(', ');

const COLUMNS = {
  username: names(
    'username, login, user, user id, login id, login name, RADIUS username, PPPoE username, PPPoE user, PPPoE login, PPPoE id, subscriber',
  ),
  name: names(
    'name, customer name, full name, subscriber name, Name of Person/Organization, account name, client name, customer, client',
  ),
  firstName: names('first name, given name, forename'),
  middleName: names('middle name'),
  lastName: names('last name, surname, family name'),
  company: names('company, company name, organisation, organization'),
  accountNumber: names(
    'account number, account no, account id, account, customer number, customer no, customer id, contract number, contract, CAF number',
  ),
  installationAddress: names(
    'installation address, service address, site address, premises address, install address',
  ),
  billingAddress: names('billing address, invoice address'),
  address: names(
    'address, address 1, address line 1, street address, street, postal address, customer address',
  ),
  secondLine: names('address 2, address line 2'),
  city: names('city, town'),
  region: names('state, province'),
  postcode: names('postcode, postal code, ZIP, ZIP code, PIN code'),
  country: names('country'),
  phone: names(
    'phone, phone number, phone no, contact no, contact number, telephone, tel, mobile, mobile number, mobile no, cell, contact',
  ),
  otherPhone: names(
    'other phone, alternate phone, alternate number, alternate contact no, phone 2, mobile, mobile number, mobile no, landline',
  ),
  email: names('email, email address, email id, mail'),
  nationalId: names('national id, id number, CNIC, NID, CPF, CPF/CNPJ, tax id'),
  ...DATED_COLUMNS,
};
type Column = keyof typeof COLUMNS;
export type CustomerFile = ImportFile<Column>;

const NAME_PARTS = ['name', 'firstName', 'middleName', 'lastName'] as const;
const ADDRESS_PARTS = ['secondLine', 'city', 'region', 'postcode', 'country'] as const;
const ADDRESSES = ['installationAddress', 'billingAddress', 'address'] as const;
const NUMBERS: readonly Column[] = ['username', 'accountNumber', 'phone', 'otherPhone', 'nationalId'];

/** As a database writes it. Null is somebody's surname. */
const NO_VALUE = /^(?:[-–—]*|NULL|\\N|#?N\/A|n\/a)$/;

/** It lacks what the file has no column for. */
export type Given = Pick<CustomerPeriod, 'username' | 'name' | 'since'> & Partial<CustomerPeriod>;

export interface Listed {
  row: number;
  given: Given;
  /** The row has no start of its own. */
  isUndated: boolean;
}

export interface CustomerFileHints extends FileHints, DateHints {
  /** The start of rows that have none, as it was written. */
  since?: string;
}

function cellOf(values: Record<Column, string>, column: Column): string {
  const text = values[column];
  if (NO_VALUE.test(text)) return '';
  if (!NUMBERS.includes(column)) return text;
  if (/^\d(?:[.,]\d+)?E\+\d+$/i.test(text))
    throw new InvalidInput(column, 'has lost digits in a spreadsheet: save the column as text');
  // The mark that keeps a spreadsheet from dropping a leading zero, and the fraction that a script gives a number.
  return text.replace(/^'(?=[\d+])/, '').replace(/^(\d+)\.0$/, '$1');
}

function nameIn(values: Record<Column, string>): string {
  const [whole = '', first = '', middle = '', last = ''] = NAME_PARTS.map((part) => cellOf(values, part));
  // Beside a surname, a bare "Name" may be the first name or the whole.
  const person = whole !== '' && whole.includes(last) ? [whole] : [first || whole, middle, last];
  const both = new Set([person.filter(Boolean).join(' '), cellOf(values, 'company')]);
  const name = readDetail('name', [...both].join('\n'));
  if (name === null) throw new InvalidInput('name', 'must not be empty');
  return name;
}

/** A column such as City belongs to an address only where the file has no other that it could belong to. */
function addressWithParts(file: CustomerFile): CustomerField | undefined {
  const addresses = ADDRESSES.filter((column) => file.has(column));
  const parts = ADDRESS_PARTS.flatMap((column) => file.table.headers[file.table.places[column] ?? -1] ?? []);
  if (parts.length === 0) return undefined;
  if (addresses.length < 2) return addresses[0] ?? 'address';
  file.notes.push(
    `These columns were not read, as they could belong to either address: ${parts.join(', ')}.`,
  );
  return undefined;
}

export async function readCustomerFile(
  bytes: Buffer,
  hints: CustomerFileHints,
): Promise<{ file: CustomerFile; listed: Listed[] }> {
  const shape = { columns: COLUMNS, required: ['username'], mostRows: MOST_ROWS } as const;
  const file = await ImportFile.open<Column>(bytes, shape, hints);
  if (!(['name', 'lastName', 'company'] as const).some((column) => file.has(column)))
    throw new InvalidInput(
      'file',
      `needs a column for name (${COLUMNS.name.slice(0, 3).join(', ')}, last name)`,
    );
  if (!file.has('since') && hints.since === undefined)
    throw new InvalidInput(
      'since',
      'is required, as the file has no column for it: from when did these details apply?',
    );
  const datesOf = await dateReaderOf(file, hints);
  if (hints.since !== undefined) datesOf({ since: hints.since, until: '' });
  const withParts = addressWithParts(file);
  const fields = CUSTOMER_FIELDS.filter(
    (field) => field !== 'name' && (file.has(field) || field === withParts),
  );

  const listed: Listed[] = [];
  await file.each(({ number, values }) => {
    const username = readSubscriber('username', cellOf(values, 'username'));
    const isUndated = cellOf(values, 'since') === '';
    const { since, until } = datesOf({
      until: values.until,
      since: isUndated ? (hints.since ?? '') : values.since,
    });
    const given: Given = { username, name: nameIn(values), since, ...(file.has('until') && { until }) };
    for (const field of fields) {
      const lines = [field, ...(field === withParts ? ADDRESS_PARTS : [])].map((column) =>
        cellOf(values, column),
      );
      Object.assign(given, { [field]: readDetail(field, lines.join('\n')) });
    }
    listed.push({ row: number, given, isUndated });
  });
  return { file, listed };
}
