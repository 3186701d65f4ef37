import type { AssignmentFields, DeviceList } from '#libs/database';
import { DEFAULT_REALM, readSubscriber } from '#libs/domain';
import { DATED_COLUMNS, type DateHints, dateReaderOf, ImportFile } from '#libs/imports';
import type { FileHints } from '#libs/spreadsheets';
import { readNote } from '../http/dated.dto';
import { readHeldNetwork } from './assignments.dto';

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
  ...DATED_COLUMNS,
  realm: ['realm', 'vrf'],
  note: ['note', 'notes', 'comment', 'description', 'circuit', 'circuit id', 'remarks'],
};
type Column = keyof typeof COLUMNS;

const SHAPE = { columns: COLUMNS, required: ['username', 'address', 'since'], mostRows: 20_000 } as const;

export interface AssignmentsRead {
  file: ImportFile<Column>;
  /** Each lacks what the file has no column for. */
  listed: { row: number; given: Omit<AssignmentFields, 'until' | 'note'> & Partial<AssignmentFields> }[];
}

export async function readAssignmentFile(
  bytes: Buffer,
  hints: FileHints & DateHints,
  devices: DeviceList,
): Promise<AssignmentsRead> {
  const file = await ImportFile.open<Column>(bytes, SHAPE, hints);
  const datesOf = await dateReaderOf(file, hints);
  const listed: AssignmentsRead['listed'] = [];
  await file.each(({ number: row, values }) => {
    const username = readSubscriber('username', values.username);
    const network = readHeldNetwork('address', values.address);
    const { since, until } = datesOf(values);
    const given = {
      username,
      network,
      realmId: values.realm === '' ? DEFAULT_REALM : devices.realmNamed(values.realm),
      since,
      ...(file.has('until') && { until }),
      ...(file.has('note') && { note: readNote('note', values.note) }),
    };
    listed.push({ row, given });
  });
  return { file, listed };
}
