import { Injectable } from '@nestjs/common';
import { DataSource } from 'typeorm';
import { SECOND, type Severity } from '#libs/domain';
import { managerOf } from '../sql/changing';
import { sqlTime } from '../sql/parameters';
import { millis } from './alert-table';

/** What an admin has set. Whatever is null or absent follows the rule's default. */
export interface RuleChoices {
  enabled: boolean;
  severity: Severity | null;
  thresholds: Record<string, number | null>;
}

export interface RuleState extends RuleChoices {
  due: boolean;
  checkedAt: number | null;
  /** The last check that saw everything. */
  judgedAt: number | null;
  failingSince: number | null;
  problem: string | null;
}

const UNTOUCHED: RuleState = {
  enabled: true,
  severity: null,
  thresholds: {},
  due: true,
  checkedAt: null,
  judgedAt: null,
  failingSince: null,
  problem: null,
};

@Injectable()
export class AlertRules {
  constructor(private readonly database: DataSource) {}

  /** Gives the state of any rule by its name. */
  async states(): Promise<(name: string) => RuleState> {
    const rows = await managerOf(this.database).query<(RuleState & { name: string })[]>(
      `SELECT name, enabled, severity, thresholds, due_at <= now() AS due, problem, ${millis('checked_at')} AS "checkedAt",
         ${millis('judged_at')} AS "judgedAt", ${millis('failing_since')} AS "failingSince" FROM alert_rules`,
    );
    return (name) => rows.find((row) => row.name === name) ?? UNTOUCHED;
  }

  /** The rule is then due at once. */
  async change(name: string, { enabled, severity, thresholds = {} }: Partial<RuleChoices>): Promise<void> {
    const manager = managerOf(this.database);
    await manager.query('INSERT INTO alert_rules (name) VALUES ($1) ON CONFLICT DO NOTHING', [name]);
    await manager.query(
      `UPDATE alert_rules SET enabled = coalesce($2, enabled), severity = CASE WHEN $3 THEN $4 ELSE severity END,
         thresholds = jsonb_strip_nulls(thresholds || $5), due_at = now() WHERE name = $1`,
      [name, enabled, severity !== undefined, severity, JSON.stringify(thresholds)],
    );
  }

  async makeAllDue(): Promise<void> {
    await managerOf(this.database).query('UPDATE alert_rules SET due_at = now()');
  }

  /** Before a check, so that a change during it makes the rule due again. */
  async postpone(name: string, wait: number): Promise<void> {
    await this.database.query(
      `INSERT INTO alert_rules (name, due_at) VALUES ($1, now() + make_interval(secs => $2))
       ON CONFLICT (name) DO UPDATE SET due_at = excluded.due_at`,
      [name, wait / SECOND],
    );
  }

  /** `problem` is why the check could not see everything. */
  async noteCheck(name: string, at: number, problem: string | null): Promise<void> {
    await this.database.query(
      `UPDATE alert_rules SET checked_at = $2, problem = $3,
         judged_at = CASE WHEN $3::text IS NULL THEN $2 ELSE judged_at END,
         failing_since = CASE WHEN $3 IS NOT NULL THEN coalesce(failing_since, $2) END
       WHERE name = $1`,
      [name, sqlTime(at), problem],
    );
  }
}
