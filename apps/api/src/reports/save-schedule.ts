import { Command, CommandHandler, type ICommandHandler } from '@nestjs/cqrs';
import { DataSource } from 'typeorm';
import {
  checkReference,
  managerOf,
  type ReportSchedule,
  ReportSchedules,
  type ScheduleFields,
  SiteSettingsStore,
} from '#libs/database';
import { InvalidInput, periodAround } from '#libs/domain';
import type { Principal } from '../access/principal';
import { checkOrder } from '../exports/check-order';
import { found } from '../http/path-id';
import { Refusal } from '../http/refusal';
import { orderFor } from './report-order';
import type { NewSchedule, ScheduleChanges } from './reports.dto';

const MOST_PER_USER = 20;

/** Runs inside the audited change. */
export class SaveSchedule extends Command<ReportSchedule> {
  constructor(
    readonly caller: Principal,
    readonly change: { id?: undefined; fields: NewSchedule } | { id: number; fields: ScheduleChanges },
  ) {
    super();
  }
}

@CommandHandler(SaveSchedule)
export class SaveScheduleHandler implements ICommandHandler<SaveSchedule> {
  constructor(
    private readonly database: DataSource,
    private readonly schedules: ReportSchedules,
    private readonly settings: SiteSettingsStore,
  ) {}

  async execute({ caller, change }: SaveSchedule): Promise<ReportSchedule> {
    const own = await this.schedules.lockedOf(caller.userId);
    const before =
      change.id === undefined
        ? undefined
        : found(
            own.find(({ id }) => id === change.id),
            'schedule',
          );
    if (!before && own.length >= MOST_PER_USER)
      throw new Refusal(422, `You have ${MOST_PER_USER} schedules already. Delete one.`);
    const { displayZone, cases } = await this.settings.current();
    const fields = { timeZone: displayZone, ...before, ...change.fields } as ScheduleFields;
    const fixed = ['from', 'to', 'timeZone'].find((name) => name in fields.filter);
    if (fixed) throw new InvalidInput(`filter.${fixed}`, 'must be left out: the schedule sets it');

    // Periods that are owed stay owed, unless they no longer mean the same.
    const goesOn = before?.every === fields.every && before.timeZone === fields.timeZone && !before.paused;
    const next = goesOn ? before.next : periodAround(Date.now(), fields);
    if (!before || !fields.paused || change.fields.filter) {
      const manager = managerOf(this.database);
      await checkOrder(manager, caller, { ...orderFor(fields, next), layout: null }, fields.timeZone);
      if (fields.filter.username !== undefined) await checkReference(manager, cases, fields.filter.reference);
    }
    return this.schedules.save({ ...fields, userId: caller.userId, next, skipped: null });
  }
}
