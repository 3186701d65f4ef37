import { Command, CommandHandler, type ICommandHandler } from '@nestjs/cqrs';
import { DataSource } from 'typeorm';
import {
  afterCommit,
  checkReference,
  type ExportLayout,
  ExportLayouts,
  type ExportRecord,
  Exports,
  managerOf,
  SiteSettingsStore,
} from '#libs/database';
import { InvalidInput } from '#libs/domain';
import type { Principal } from '../access/principal';
import { Refusal } from '../http/refusal';
import { checkOrder } from './check-order';
import type { NewExport } from './exports.dto';
import { UNFINISHED_PER_USER } from './limits';
import { ExportQueue } from './running/export-queue';

export class StartExport extends Command<ExportRecord> {
  constructor(
    readonly caller: Pick<Principal, 'userId' | 'username' | 'permissions'>,
    readonly order: NewExport,
    /** The name of the schedule that it is a report of. */
    readonly report: string | null = null,
  ) {
    super();
  }
}

@CommandHandler(StartExport)
export class StartExportHandler implements ICommandHandler<StartExport> {
  constructor(
    private readonly database: DataSource,
    private readonly records: Exports,
    private readonly layouts: ExportLayouts,
    private readonly settings: SiteSettingsStore,
    private readonly queue: ExportQueue,
  ) {}

  async execute({ caller, order, report }: StartExport): Promise<ExportRecord> {
    const { filter } = order;
    const layout = await this.layoutOf(order);
    const askedZone = order.timeZone ?? layout?.timeZone;
    const usualZone = askedZone ?? (await this.settings.current()).displayZone;
    await checkOrder(managerOf(this.database), caller, { ...order, layout }, usualZone);
    // A summary's times are shown where its days were cut.
    const timeZone = askedZone ?? filter.timeZone ?? usualZone;

    const { userId, username } = caller;
    const reference = order.reference ?? filter.reference ?? null;
    // A report on the whole network belongs to no case.
    if (report === null || filter.username !== undefined)
      await checkReference(managerOf(this.database), (await this.settings.current()).cases, reference);
    const record = await this.records.add(
      { ...order, userId, username, timeZone, reference, layout, report },
      UNFINISHED_PER_USER,
    );
    if (!record) {
      throw new Refusal(
        429,
        `You have ${UNFINISHED_PER_USER} exports unfinished. Wait for one, or cancel one.`,
        {
          retryAfterSeconds: 10,
        },
      );
    }
    await afterCommit(() => this.queue.offer(record.id));
    return record;
  }

  private async layoutOf({ layoutId, kind, columns, timeZone }: NewExport): Promise<ExportLayout | null> {
    if (layoutId === undefined) return null;
    const layout = await this.layouts.withId(layoutId);
    if (layout?.kind !== kind) throw new InvalidInput('layoutId', `must be that of a layout for ${kind}`);
    if (columns.length > 0) throw new InvalidInput('columns', 'must be left out: the layout sets them');
    // Its headers may name the zone.
    if (layout.timeZone !== null && (timeZone ?? layout.timeZone) !== layout.timeZone)
      throw new InvalidInput('timeZone', `must be left out: the layout sets ${layout.timeZone}`);
    return layout;
  }
}
