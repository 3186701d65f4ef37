import { Injectable } from '@nestjs/common';
import { DataSource } from 'typeorm';
import { type Alert, type Finding, SEVERITIES, type Severity } from '#libs/domain';
import { changing, managerOf } from '../sql/changing';
import { type Page, pageOf, type Position } from '../sql/page';
import { type Columns, insert, type Parameters, run } from '../sql/parameters';
import { lock } from '../sql/transactions';
import { ALERT_FIELDS, millis, SILENCED_UNTIL } from './alert-table';

export interface StoredAlert extends Alert {
  acknowledgedAt: number | null;
  acknowledgedBy: string | null;
  note: string | null;
  silencedUntil: number | null;
}

export interface AlertFilter {
  state?: 'firing' | 'resolved';
  rule?: string;
  severity?: Severity;
}

export interface AlertCounts {
  firing: number;
  /** Of those, the ones neither acknowledged nor silenced, and the worst among them. */
  unattended: number;
  severity: Severity | null;
}

/** What one check of a rule came to. */
export interface CheckOutcome extends Pick<Alert, 'rule' | 'title' | 'severity'> {
  at: number;
  findings: readonly Finding[];
  /** What becomes of the rule's other alerts. Two checks in a row must miss one, so that it does not flap. */
  others: 'keep' | 'miss' | 'resolve';
}

type NewAlert = Finding & Pick<Alert, 'rule' | 'title' | 'severity' | 'firedAt'>;

const COLUMNS: Columns<NewAlert> = {
  fired_at: ['timestamptz', (alert) => alert.firedAt],
  rule: ['text', (alert) => alert.rule],
  key: ['text', (alert) => alert.key],
  title: ['text', (alert) => alert.title],
  severity: ['text', (alert) => alert.severity],
  subject: ['text', (alert) => alert.subject],
  summary: ['text', (alert) => alert.summary],
  subscriber: ['text', (alert) => alert.subscriber ?? null],
  page: ['text', (alert) => alert.page ?? null],
};

@Injectable()
export class Alerts {
  constructor(private readonly database: DataSource) {}

  /** Latest first. */
  async list(
    { state, rule, severity }: AlertFilter,
    after: Position | null,
    limit: number,
  ): Promise<Page<StoredAlert>> {
    const found = await this.where((p) => {
      const conditions = [
        'true',
        state && `resolved_at IS ${state === 'firing' ? '' : 'NOT '}NULL`,
        rule && `rule = ${p.add(rule, 'text')}`,
        severity && `severity = ${p.add(severity, 'text')}`,
        after && `(fired_at, id) < (${p.time(after.at)}, ${p.add(after.tie, 'uuid')})`,
      ];
      return `${conditions.filter(Boolean).join(' AND ')} ORDER BY fired_at DESC, id DESC LIMIT ${limit + 1}`;
    });
    return pageOf(found, limit, ({ firedAt, id }) => ({ at: firedAt, tie: id }));
  }

  async withId(id: string): Promise<StoredAlert | undefined> {
    return (await this.where((p) => `id = ${p.add(id, 'uuid')}`))[0];
  }

  /** When each of a rule's alerts fired, by key. */
  async firing(rule: string): Promise<Map<string, number>> {
    const found = await this.where((p) => `rule = ${p.add(rule, 'text')} AND resolved_at IS NULL`);
    return new Map(found.map(({ key, firedAt }) => [key, firedAt]));
  }

  async counts(): Promise<AlertCounts> {
    const [counts] = await this.database.query<[AlertCounts]>(
      `SELECT count(*)::integer AS firing, count(*) FILTER (WHERE unattended)::integer AS unattended,
         ($1::text[])[max(array_position($1, severity)) FILTER (WHERE unattended)] AS severity
       FROM (
         SELECT severity, acknowledged_at IS NULL AND ${SILENCED_UNTIL} IS NULL AS unattended
         FROM alerts a WHERE resolved_at IS NULL
       ) firing`,
      [SEVERITIES],
    );
    return counts;
  }

  /** Fires what is new, and brings the words of what is firing up to date. */
  record({ at, findings, others, ...rule }: CheckOutcome): Promise<void> {
    return changing(this.database, async (manager) => {
      await lock(manager, 'alerts');
      await insert(
        manager,
        'alerts',
        COLUMNS,
        findings.map((finding) => ({ ...finding, ...rule, firedAt: at })),
        `ON CONFLICT (rule, key) WHERE resolved_at IS NULL DO UPDATE SET missed = false, severity = excluded.severity, subject = excluded.subject,
           summary = excluded.summary, subscriber = excluded.subscriber, page = excluded.page`,
      );
      if (others === 'keep') return;
      const keys = findings.map(({ key }) => key);
      await run(
        manager,
        (p) => `UPDATE alerts
          SET missed = true, resolved_at = CASE WHEN missed OR ${others === 'resolve'} THEN ${p.time(at)} END
          WHERE rule = ${p.add(rule.rule, 'text')} AND resolved_at IS NULL AND key <> ALL(${p.add(keys, 'text[]')})`,
      );
    });
  }

  /**
   * Enters an alert that fired while it could not be stored, and that some channels have heard of. An earlier one
   * for the same trouble gives way, so that they hear the end of both.
   */
  recordLate(alert: Alert, told: readonly number[]): Promise<void> {
    return changing(this.database, async (manager) => {
      await lock(manager, 'alerts');
      await run(
        manager,
        (p) => `UPDATE alerts SET resolved_at = ${p.time(alert.firedAt)}
          WHERE rule = ${p.add(alert.rule, 'text')} AND key = ${p.add(alert.key, 'text')}
            AND resolved_at IS NULL AND id <> ${p.add(alert.id, 'uuid')}`,
      );
      await run(
        manager,
        (p) => `INSERT INTO alerts (${Object.keys(COLUMNS).join(', ')}, id, told)
          SELECT *, ${p.add(alert.id, 'uuid')}, ${p.add(told, 'integer[]')} FROM ${p.table('late', COLUMNS, [alert])}
          ON CONFLICT DO NOTHING`,
      );
    });
  }

  /** `by` is null to take an acknowledgement back. The first one stands until then. */
  async acknowledge(id: string, by: string | null): Promise<void> {
    await managerOf(this.database).query(
      `UPDATE alerts SET acknowledged_by = $2::text, acknowledged_at = CASE WHEN $2 IS NOT NULL THEN now() END
       WHERE id = $1 AND ($2::text IS NULL OR acknowledged_at IS NULL)`,
      [id, by],
    );
  }

  async annotate(id: string, note: string | null): Promise<void> {
    await managerOf(this.database).query('UPDATE alerts SET note = $2 WHERE id = $1', [id, note]);
  }

  async remove(id: string): Promise<void> {
    await managerOf(this.database).query('DELETE FROM alerts WHERE id = $1', [id]);
  }

  /** Deletes what was resolved before a moment, which may be a later one for alerts that name a subscriber. */
  async forget(before: number, namedBefore: number): Promise<void> {
    await run(
      this.database.manager,
      (p) => `DELETE FROM alerts
        WHERE resolved_at < CASE WHEN subscriber IS NULL THEN ${p.time(before)} ELSE ${p.time(namedBefore)} END`,
    );
  }

  private where(tail: (p: Parameters) => string): Promise<StoredAlert[]> {
    return run(
      managerOf(this.database),
      (p) => `SELECT ${ALERT_FIELDS}, ${millis('acknowledged_at')} AS "acknowledgedAt",
          acknowledged_by AS "acknowledgedBy", note,
          CASE WHEN resolved_at IS NULL THEN ${millis(SILENCED_UNTIL)} END AS "silencedUntil"
        FROM alerts a WHERE ${tail(p)}`,
    );
  }
}
