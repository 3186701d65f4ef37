import { Command, CommandHandler, type ICommandHandler } from '@nestjs/cqrs';
import { DataSource } from 'typeorm';
import {
  afterCommit,
  checkReference,
  type ExportRecord,
  Exports,
  managerOf,
  SiteSettingsStore,
} from '#libs/database';
import { InvalidInput } from '#libs/domain';
import { type Principal, requireHeld } from '../access/principal';
import { Refusal } from '../http/refusal';
import type { NewExport } from './exports.dto';
import { chosenColumns } from './kinds/columns';
import { kindNamed } from './kinds/kinds';
import { UNFINISHED_PER_USER } from './limits';
import { ExportQueue } from './running/export-queue';

export class StartExport extends Command<ExportRecord> {
  constructor(
    readonly caller: Principal,
    readonly order: NewExport,
  ) {
    super();
  }
}

@CommandHandler(StartExport)
export class StartExportHandler implements ICommandHandler<StartExport> {
  constructor(
    private readonly database: DataSource,
    private readonly records: Exports,
    private readonly settings: SiteSettingsStore,
    private readonly queue: ExportQueue,
  ) {}

  async execute({ caller, order }: StartExport): Promise<ExportRecord> {
    const kind = kindNamed(order.kind);
    const filter = Object.fromEntries(
      Object.entries(order.filter).map(([name, value]) => [name, `${value}`]),
    );
    requireHeld(caller, kind.permissions(filter), 'This export needs');
    const usualZone = order.timeZone ?? (await this.settings.current()).displayZone;
    const prepared = kind.prepare(filter, usualZone);
    chosenColumns(prepared.columns, order.columns);
    try {
      await prepared.check(managerOf(this.database));
    } catch (error) {
      throw error instanceof InvalidInput ? new InvalidInput(`filter.${error.field}`, error.problem) : error;
    }
    // A summary's times are shown where its days were cut.
    const timeZone = order.timeZone ?? filter.timeZone ?? usualZone;

    const { userId, username } = caller;
    const reference = order.reference ?? filter.reference ?? null;
    await checkReference(managerOf(this.database), (await this.settings.current()).cases, reference);
    const record = await this.records.add(
      { ...order, userId, username, filter, timeZone, reference },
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
}
