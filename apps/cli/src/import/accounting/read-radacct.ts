import { readNamedRecord } from '#libs/radius';
import { type ColumnNames, streamTable, type TableShape } from '#libs/spreadsheets';
import { zoneFor } from '../device-chooser';
import { Unreadable } from '../faults';
import type { Content } from '../files/content';
import { attempt, believable, type Reading } from '../reading';
import { attributesOf, type Column, COLUMNS, lastRecordOf } from './radacct-row';
import { deviceBehind, takeAccounting } from './take-accounting';

const SHAPE: TableShape<Column> = {
  columns: Object.fromEntries(COLUMNS.map((name) => [name, [name]])) as unknown as ColumnNames<Column>,
  // Without its stop time a session would seem to hold its address still.
  required: ['acctsessionid', 'username', 'acctstarttime', 'acctstoptime', 'framedipaddress'],
  mostRows: Infinity,
};

/** Reads FreeRADIUS's table of sessions. It counts no device minutes: a table does not show when a NAS was heard. */
export async function readRadacct(reading: Reading, content: Content): Promise<void> {
  const { options, report, store } = reading;
  const table = await streamTable(await content.head(), content.chunks(), SHAPE, options);
  table.notes.forEach(report.note);
  for await (const { number, cells, values, problem } of table.rows()) {
    await attempt(report, number, async () => {
      if (problem !== null) throw new Unreadable(problem);
      if (cells.length === 1) throw new Unreadable('it is no row of the table');
      const attributes = attributesOf(values);
      const device = await deviceBehind(reading, readNamedRecord(attributes));
      const zone = (): string | undefined => zoneFor(device, options.timeZone, report.note);
      const { at, pairs, closedLater } = lastRecordOf(values, { zone, dateOrder: options.dateOrder });
      const receivedAt = believable(at);
      takeAccounting(reading, readNamedRecord([...attributes, ...pairs]), device, receivedAt);
      if (closedLater)
        report.note(
          'Some sessions were closed long after their acctsessiontime ran out. Their end is taken as unknown.',
        );
    });
    await store.writeIfFull();
  }
}
