import type { AssignmentFields, DeviceList } from '#libs/database';
import { DEFAULT_REALM, InvalidInput } from '#libs/domain';
import { DATE_ORDERS, habitsOf, readWrittenTime, type TimeContext } from '#libs/requests';
import { type FileHints, openTable, type TableRow } from '#libs/spreadsheets';
import { readNote, requireInOrder } from '../http/dated.dto';
import { readHeldNetwork, readSubscriber } from './assignments.dto';

const COLUMNS = {
  username: [
    'username',
    'subscriber',
    'customer',
    'name',
    'user name',
    'user',
    'customer name',
    'account',
    'client',
  ],
  address: [
    'address',
    'ip',
    'cidr',
    'network',
    'ip address',
    'static ip',
    'subnet',
    'prefix',
    'ip/cidr',
    'ip block',
  ],
  since: [
    'since',
    'from',
    'start',
    'start date',
    'valid from',
    'started',
    'assigned',
    'activated',
    'activation date',
  ],
  until: [
    'until',
    'to',
    'end',
    'end date',
    'valid to',
    'valid until',
    'ended',
    'released',
    'termination date',
  ],
  realm: ['realm', 'vrf'],
  note: ['note', 'notes', 'comment', 'description', 'circuit', 'circuit id', 'remarks'],
};
type Column = keyof typeof COLUMNS;

const SHAPE = { columns: COLUMNS, required: ['username', 'address', 'since'], mostRows: 20_000 } as const;

export interface AssignmentsRead {
  /** Each lacks what the file has no column for. */
  listed: { row: number; given: Omit<AssignmentFields, 'until' | 'note'> & Partial<AssignmentFields> }[];
  errors: { row: number; message: string }[];
  notes: string[];
}

/** A day with no time counts whole, at either end. */
function datesOf(
  values: Record<Column, string>,
  context: TimeContext,
): Pick<AssignmentFields, 'since' | 'until'> {
  const end = values.until === '' ? null : readWrittenTime('until', values.until, context);
  const isDay = end !== null && end.to - end.from > 60_000;
  const dates = {
    since: readWrittenTime('since', values.since, context).from,
    until: end && (isDay ? end.to + 1 : end.from),
  };
  requireInOrder(dates);
  return dates;
}

/** One date such as 25/03/2026 settles the order of them all. */
function orderShownBy(rows: TableRow<Column>[]): TimeContext['dateOrder'] {
  const shown = rows
    .flatMap(({ values }) => [values.since, values.until])
    .map((text) => habitsOf(text).orders)
    .filter(({ length }) => length > 0);
  const possible = DATE_ORDERS.filter((order) => shown.every((orders) => orders.includes(order)));
  return possible.length === 1 ? possible[0] : undefined;
}

export async function readAssignmentFile(
  bytes: Buffer,
  hints: FileHints,
  { zone, dateOrder }: TimeContext,
  devices: DeviceList,
): Promise<AssignmentsRead> {
  const table = await openTable(bytes, SHAPE, hints);
  const rows: TableRow<Column>[] = [];
  for await (const row of table.rows()) rows.push(row);
  if (rows.length === 0) throw new InvalidInput('file', 'has no rows below its header');
  const context = { zone, dateOrder: dateOrder ?? orderShownBy(rows) };
  const read: AssignmentsRead = { listed: [], errors: [], notes: table.notes };
  read.notes.push(`Dates that name no zone were read in ${zone?.name}.`);
  const unused = table.headers.filter((header, at) => header && !Object.values(table.places).includes(at));
  if (unused.length > 0) read.notes.push(`These columns were not read: ${unused.join(', ').slice(0, 500)}.`);

  for (const { number: row, values, problem } of rows) {
    try {
      if (problem !== null) {
        read.errors.push({ row, message: problem });
        continue;
      }
      const username = readSubscriber('username', values.username);
      const network = readHeldNetwork('address', values.address);
      const { since, until } = datesOf(values, context);
      const given = {
        username,
        network,
        realmId: values.realm === '' ? DEFAULT_REALM : devices.realmNamed(values.realm),
        since,
        ...(table.places.until !== undefined && { until }),
        ...(table.places.note !== undefined && { note: readNote('note', values.note) }),
      };
      read.listed.push({ row, given });
    } catch (error) {
      if (!(error instanceof InvalidInput)) throw error;
      read.errors.push({ row, message: `${error.message}.` });
    }
  }
  return read;
}
