import { createHash } from 'node:crypto';
import { statfs } from 'node:fs/promises';
import { Inject, Injectable } from '@nestjs/common';
import { QueryBus } from '@nestjs/cqrs';
import { SETTINGS, type Settings } from '#libs/config';
import { Customers, type ExportProgress, type ExportRecord } from '#libs/database';
import { iso, SECOND } from '#libs/domain';
import { type Column, type Format, type Note, writerOf } from '#libs/table-files';
import { ExportStore } from '../export-store';
import { cellsOf, chosenColumns } from '../kinds/columns';
import { kindNamed } from '../kinds/kinds';
import { type Arrangement, LaidOut } from '../layouts/laid-out';
import { DISK_RESERVE_MIB } from '../limits';
import type { WrittenFile } from './export-process';

const MIB = 2 ** 20;

const notesOn = (record: ExportRecord, rows: number): Note[] => [
  ['Export', record.id],
  ['Kind', record.kind],
  ...(record.report === null ? [] : [['Scheduled report', record.report] satisfies Note]),
  ...Object.entries(record.filter).map(([name, value]): Note => [`Filter: ${name}`, value]),
  ['Time zone', record.timeZone],
  ['Rows', rows],
  ['Asked by', record.username],
  ['Asked at', iso(record.createdAt)],
  ['Reference', record.reference ?? ''],
];

const plainly = (columns: Column[]): Arrangement => ({
  columns,
  rowsOf: (items) => items.map((item) => cellsOf(item, columns)),
  notes: () => [],
});

/** Pages through a search and writes its rows to a file. */
@Injectable()
export class ExportWriter {
  private roomCheckDue = 0;

  constructor(
    @Inject(SETTINGS) private readonly settings: Settings,
    private readonly queries: QueryBus,
    private readonly store: ExportStore,
    private readonly customers: Customers,
  ) {}

  /** Resolves once every row is on the disk. */
  async write(record: ExportRecord, report: (progress: ExportProgress) => void): Promise<WrittenFile> {
    const { timeZone } = record;
    const prepared = kindNamed(record.kind).prepare(record.filter, timeZone);
    const arranged = record.layout
      ? new LaidOut(record.layout, this.customers)
      : plainly(chosenColumns(prepared.columns, record.columns));
    const source = await prepared.read(this.queries);
    const File = await writerOf(record.format as Format);
    const output = (await this.store.create(record)).createWriteStream({ flush: true });
    const file = new File(output, { title: source.title, columns: arranged.columns, timeZone });
    let rows = 0;
    for await (const { items, progress } of source.batches) {
      rows += items.length;
      await this.checkLimits(rows);
      await file.add(await arranged.rowsOf(items));
      report({ rows, progress });
    }
    await file.finish([...notesOn(record, rows), ...arranged.notes(), ...source.notes]);
    return { rows, ...(await this.fingerprint(record)) };
  }

  private async checkLimits(rows: number): Promise<void> {
    const most = this.settings.HB_EXPORT_ROWS;
    if (rows > most) {
      throw new Error(
        `There are more than ${most.toLocaleString('en')} rows, the limit in HB_EXPORT_ROWS. Shorten the range or add a filter.`,
      );
    }
    // Counting every file is too slow for every page.
    if (Date.now() < this.roomCheckDue) return;
    this.roomCheckDue = Date.now() + SECOND;
    const quota = this.settings.HB_EXPORT_MIB;
    if ((await this.store.bytesUsed()) > quota * MIB)
      throw new Error(`Exports take up more than ${quota} MiB, the limit in HB_EXPORT_MIB. Delete some.`);
    const { bavail, bsize } = await statfs(this.store.directory);
    if (bavail * bsize < DISK_RESERVE_MIB * MIB) {
      throw new Error(
        `The disk is nearly full, and its last ${DISK_RESERVE_MIB} MiB are kept for logs. Delete exports, or make room.`,
      );
    }
  }

  /** Of the file as it reads back. */
  private async fingerprint(record: ExportRecord): Promise<Omit<WrittenFile, 'rows'>> {
    const file = await this.store.read(record);
    if (!file) throw new Error('The file was removed while it was being written.');
    const hash = createHash('sha256');
    let bytes = 0;
    for await (const chunk of file.createReadStream() as AsyncIterable<Buffer>) {
      hash.update(chunk);
      bytes += chunk.length;
    }
    return { bytes, sha256: hash.digest('hex') };
  }
}
