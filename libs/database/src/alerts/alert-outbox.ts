import { Injectable } from '@nestjs/common';
import { DataSource } from 'typeorm';
import { type Alert, type AlertEvent, SECOND, SEVERITIES } from '#libs/domain';
import { changing } from '../sql/changing';
import { sqlTime } from '../sql/parameters';
import { lock } from '../sql/transactions';
import { type AlertChannel, CHANNEL_FIELDS } from './alert-channels';
import { ALERT_FIELDS, SILENCED_UNTIL } from './alert-table';

export interface WaitingEvent extends AlertEvent {
  position: string;
}

/** Each channel's events, in order, from when they happen until its receiver has taken them. */
@Injectable()
export class AlertOutbox {
  constructor(private readonly database: DataSource) {}

  /**
   * Queues what channels have yet to hear. It goes by what is stored and not by what has just changed, so that it
   * also covers a crash, a new channel and a silence that has ended.
   */
  fill(): Promise<void> {
    return changing(this.database, async (manager) => {
      await lock(manager, 'alerts');
      await manager.query(
        `WITH ended AS (SELECT id, resolved_at, told FROM alerts WHERE told <> '{}' AND resolved_at IS NOT NULL),
         marked AS (UPDATE alerts SET told = '{}' WHERE id IN (SELECT id FROM ended))
         INSERT INTO alert_outbox (channel_id, alert_id, type)
         SELECT c.id, ended.id, 'resolved' FROM ended JOIN alert_channels c ON c.id = ANY(told) AND c.enabled
         ORDER BY resolved_at`,
      );
      await manager.query(
        `WITH untold AS (
           SELECT a.id, a.fired_at, c.id AS channel_id FROM alerts a, alert_channels c
           WHERE a.resolved_at IS NULL AND a.acknowledged_at IS NULL AND ${SILENCED_UNTIL} IS NULL
             AND c.enabled AND c.id <> ALL(a.told)
             AND array_position($1::text[], a.severity) >= array_position($1, c.least_severity)
         ), marked AS (
           UPDATE alerts a SET told = told || ARRAY(SELECT channel_id FROM untold WHERE untold.id = a.id)
           WHERE id IN (SELECT id FROM untold)
         )
         INSERT INTO alert_outbox (channel_id, alert_id, type) SELECT channel_id, id, 'fired' FROM untold ORDER BY fired_at`,
        [SEVERITIES],
      );
    });
  }

  /** The channels that have something to send and may try now. Nobody else is given them for a while. */
  claim(wait: number): Promise<AlertChannel[]> {
    return this.database.query(
      `WITH claimed AS (
         UPDATE alert_channels SET next_attempt_at = now() + make_interval(secs => $1)
         WHERE enabled AND next_attempt_at <= now() AND EXISTS (SELECT FROM alert_outbox WHERE channel_id = id)
         RETURNING ${CHANNEL_FIELDS}
       ) TABLE claimed`,
      [wait / SECOND],
    );
  }

  /** Earliest first. */
  async waiting(channelId: number, limit: number): Promise<WaitingEvent[]> {
    const rows = await this.database.query<(Alert & Omit<WaitingEvent, 'alert'>)[]>(
      `SELECT position, type, ${ALERT_FIELDS} FROM alert_outbox JOIN alerts a ON a.id = alert_id
       WHERE channel_id = $1 ORDER BY position LIMIT $2`,
      [channelId, limit],
    );
    return rows.map(({ position, type, ...alert }) => ({ position, type, alert }));
  }

  /** It ends the back-off. `problem` is what went wrong on the way. With no events it notes a test that worked. */
  async delivered(channelId: number, events: readonly WaitingEvent[], problem: string | null): Promise<void> {
    await this.database.query(
      `WITH taken AS (DELETE FROM alert_outbox WHERE channel_id = $1 AND position = ANY($2))
       UPDATE alert_channels SET next_attempt_at = now(), delivered_at = now(), failures = 0, failing_since = NULL,
         problem = $3 WHERE id = $1`,
      [channelId, events.map(({ position }) => position), problem],
    );
  }

  async failed(channelId: number, problem: string, wait: number): Promise<void> {
    await this.database.query(
      `UPDATE alert_channels SET next_attempt_at = now() + make_interval(secs => $3), failures = failures + 1,
         failing_since = coalesce(failing_since, now()), problem = $2 WHERE id = $1`,
      [channelId, problem, wait / SECOND],
    );
  }

  /**
   * Drops, and counts, what was queued before a moment or is not among a channel's latest so many. What is still
   * firing stays: it is bounded too, and is the first thing that a receiver which comes back must hear.
   */
  async giveUp(before: number, most: number): Promise<void> {
    await this.database.query(
      `WITH dropped AS (
         DELETE FROM alert_outbox WHERE (channel_id, position) IN (
           SELECT channel_id, position FROM (
             SELECT *, row_number() OVER (PARTITION BY channel_id ORDER BY position DESC) AS age FROM alert_outbox
             WHERE alert_id IN (SELECT id FROM alerts WHERE resolved_at IS NOT NULL)
           ) ranked WHERE queued_at < $1 OR age > $2
         ) RETURNING channel_id
       )
       UPDATE alert_channels SET given_up = given_up + events
       FROM (SELECT channel_id, count(*) AS events FROM dropped GROUP BY 1) counted WHERE id = channel_id`,
      [sqlTime(before), most],
    );
  }
}
