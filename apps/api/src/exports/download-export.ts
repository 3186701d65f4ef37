import type { ReadStream } from 'node:fs';
import { ConflictException, GoneException, StreamableFile } from '@nestjs/common';
import { type IQueryHandler, Query, QueryHandler } from '@nestjs/cqrs';
import type { ExportRecord } from '#libs/database';
import { type Format, FORMATS } from '#libs/table-files';
import type { Principal } from '../access/principal';
import { requireMaySee } from './check-order';
import { ExportStore } from './export-store';
import { fileNameOf, hasExpired } from './exports.dto';

export class Download extends StreamableFile {
  constructor(
    readonly record: ExportRecord,
    stream: ReadStream,
  ) {
    super(stream, {
      type: FORMATS[record.format as Format],
      disposition: `attachment; filename="${fileNameOf(record)}"`,
      length: record.bytes ?? undefined,
    });
  }
}

export class DownloadExport extends Query<Download> {
  constructor(
    readonly caller: Principal,
    readonly record: ExportRecord,
  ) {
    super();
  }
}

@QueryHandler(DownloadExport)
export class DownloadExportHandler implements IQueryHandler<DownloadExport> {
  constructor(private readonly store: ExportStore) {}

  /** What counts is what the caller may see now, not what anyone could when the file was made. */
  async execute({ caller, record }: DownloadExport): Promise<Download> {
    requireMaySee(caller, record);
    if (record.state !== 'done')
      throw new ConflictException(`This export has no file. ${record.error ?? `It is ${record.state}.`}`);
    if (hasExpired(record)) throw new GoneException('This export has expired. Run it again.');
    const file = await this.store.read(record);
    if (file && (await file.stat()).size === record.bytes)
      return new Download(record, file.createReadStream());
    await file?.close();
    throw new GoneException(
      "This export's file is missing, or was changed. Run it again. Several API processes must share HB_EXPORT_DIR.",
    );
  }
}
