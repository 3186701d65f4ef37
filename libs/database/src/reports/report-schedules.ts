import { Injectable } from '@nestjs/common';
import { DataSource } from 'typeorm';
import type { Period, Recurrence } from '#libs/domain';
import { managerOf } from '../sql/changing';
import { type Columns, type Parameters, replaceOrAdd, run, type Timestamp } from '../sql/parameters';

export interface ScheduleFields extends Recurrence {
  name: string;
  format: string;
  /** As a summary's export takes it, without the range and the zone. */
  filter: Record<string, string>;
  paused: boolean;
}

export interface ReportSchedule extends ScheduleFields {
  id: number;
  userId: number;
  /** The first period that has no report yet. */
  next: Period;
  /** The latest period that was passed over, and why. */
  skipped: string | null;
}

type Saved = Omit<ReportSchedule, 'id'> & { id?: number };

const COLUMNS: Columns<Saved> = {
  user_id: ['integer', (each) => each.userId],
  name: ['text', (each) => each.name],
  every: ['text', (each) => each.every],
  time_zone: ['text', (each) => each.timeZone],
  format: ['text', (each) => each.format],
  filter: ['json', (each) => JSON.stringify(each.filter)],
  paused: ['boolean', (each) => each.paused],
  next_from: ['timestamptz', (each) => each.next.from],
  next_to: ['timestamptz', (each) => each.next.to],
  skipped: ['text', (each) => each.skipped],
};

const endedBy = (p: Parameters, at: number): string => `NOT paused AND next_to <= ${p.time(at)}`;

@Injectable()
export class ReportSchedules {
  constructor(private readonly database: DataSource) {}

  /** By name. */
  of(userId: number): Promise<ReportSchedule[]> {
    return this.where((p) => `user_id = ${p.add(userId, 'integer')} ORDER BY lower(name), id`);
  }

  /** Inside a change: the user's schedules, which nobody else can add to, change or run until it ends. */
  async lockedOf(userId: number): Promise<ReportSchedule[]> {
    await managerOf(this.database).query('SELECT FROM users WHERE id = $1 FOR NO KEY UPDATE', [userId]);
    return this.of(userId);
  }

  /** Those whose next period has ended by then, the longest waiting first. */
  due(at: number): Promise<ReportSchedule[]> {
    return this.where((p) => `${endedBy(p, at)} ORDER BY next_to, id`);
  }

  /** Replaces the one with its id, or without an id adds one. */
  async save(schedule: Saved): Promise<ReportSchedule> {
    const [added = 0] = await replaceOrAdd(managerOf(this.database), 'report_schedules', COLUMNS, [schedule]);
    return { id: added, ...schedule };
  }

  async remove(id: number): Promise<void> {
    await managerOf(this.database).query('DELETE FROM report_schedules WHERE id = $1', [id]);
  }

  private async where(tail: (p: Parameters) => string): Promise<ReportSchedule[]> {
    const rows = await run<Omit<ReportSchedule, 'next'> & Record<keyof Period, Timestamp>>(
      managerOf(this.database),
      (p) => `SELECT id, user_id AS "userId", name, every, time_zone AS "timeZone", format, filter, paused,
          next_from AS "from", next_to AS "to", skipped
        FROM report_schedules WHERE ${tail(p)}`,
    );
    return rows.map(({ from, to, ...row }) => ({ ...row, next: { from: Number(from), to: Number(to) } }));
  }
}
