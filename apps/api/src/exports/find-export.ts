import { type IQueryHandler, Query, QueryHandler } from '@nestjs/cqrs';
import { type ExportRecord, Exports } from '#libs/database';
import type { Principal } from '../access/principal';
import { found } from '../http/path-id';

/** An export that the caller may know of: their own, or anyone's with exports.manage. */
export class FindExport extends Query<ExportRecord> {
  constructor(
    readonly caller: Principal,
    readonly id: string,
  ) {
    super();
  }
}

@QueryHandler(FindExport)
export class FindExportHandler implements IQueryHandler<FindExport> {
  constructor(private readonly records: Exports) {}

  async execute({ caller, id }: FindExport): Promise<ExportRecord> {
    const record = await this.records.withId(id);
    const known = record?.userId === caller.userId || caller.permissions.has('exports.manage');
    return found(known && record, 'export');
  }
}
