import { HttpException, Injectable, type OnApplicationBootstrap, type OnModuleDestroy } from '@nestjs/common';
import { CommandBus } from '@nestjs/cqrs';
import { DataSource } from 'typeorm';
import { AuditTrail, changing, type ReportSchedule, ReportSchedules, type User, Users } from '#libs/database';
import { InvalidInput, iso, periodAround, permissionsOf, SECOND } from '#libs/domain';
import { Repeater } from '#libs/telemetry';
import { requireHeld } from '../access/principal';
import { StartExport } from '../exports/start-export';
import { explain } from '../http/problem-filter';
import { orderFor, WAIT_FOR_RECORDS } from './report-order';

const LOOK_EVERY = 5 * SECOND;

type Outcome = { exportId: string } | { reason: string } | 'later';

/**
 * Queues each schedule's report once its period has ended. Every API process does so: they take turns at the owner's
 * lock, and a schedule moves on in the transaction that adds its export, so no period is reported twice or missed.
 */
@Injectable()
export class ReportClock implements OnApplicationBootstrap, OnModuleDestroy {
  private looking?: Repeater;

  constructor(
    private readonly database: DataSource,
    private readonly schedules: ReportSchedules,
    private readonly users: Users,
    private readonly audit: AuditTrail,
    private readonly commands: CommandBus,
  ) {}

  onApplicationBootstrap(): void {
    this.looking = new Repeater('queue the scheduled reports', LOOK_EVERY, async (stopping) => {
      for (const schedule of await this.schedules.due(Date.now() - WAIT_FOR_RECORDS))
        while (!stopping.aborted && (await this.takeOnePeriod(schedule)));
    });
  }

  async onModuleDestroy(): Promise<void> {
    await this.looking?.stop();
  }

  /** Resolves to whether the schedule moved on. */
  private takeOnePeriod({ id, userId }: ReportSchedule): Promise<boolean> {
    return changing(this.database, async () => {
      const schedule = (await this.schedules.lockedOf(userId)).find((each) => each.id === id);
      const owner = await this.users.withId(userId);
      if (!schedule || !owner || schedule.paused || schedule.next.to > Date.now() - WAIT_FOR_RECORDS)
        return false;
      const outcome = await this.queue(schedule, owner);
      if (outcome === 'later') return false;

      const { name, next } = schedule;
      const [from, to] = [iso(next.from), iso(next.to)];
      const skipped =
        'reason' in outcome ? `No report for ${from} to ${to}. ${outcome.reason}` : schedule.skipped;
      await this.schedules.save({ ...schedule, next: periodAround(next.to, schedule), skipped });
      await this.audit.append(
        { userId, username: owner.username },
        {
          action: 'reports.run',
          outcome: 'reason' in outcome ? 'refused' : 'ok',
          target: id,
          parameters: { name, from, to, ...outcome },
        },
      );
      return true;
    });
  }

  /** With what the owner may do now, and not what they could when they made the schedule. */
  private async queue(schedule: ReportSchedule, { id, username, roles, disabled }: User): Promise<Outcome> {
    if (disabled) return { reason: 'Your account was disabled.' };
    const owner = { userId: id, username, permissions: new Set(permissionsOf(roles)) };
    try {
      requireHeld(owner, ['exports.run'], 'A report needs');
      const order = orderFor(schedule, schedule.next);
      return { exportId: (await this.commands.execute(new StartExport(owner, order, schedule.name))).id };
    } catch (error) {
      if (!(error instanceof HttpException || error instanceof InvalidInput)) throw error;
      const { status, detail } = explain(error);
      // The owner has too many unfinished exports, as when many periods are caught up.
      return status === 429 ? 'later' : { reason: detail };
    }
  }
}
