import { Injectable } from '@nestjs/common';
import { DataSource } from 'typeorm';
import type { AlertChannelFields } from '#libs/domain';
import { changing, managerOf } from '../sql/changing';
import { lock } from '../sql/transactions';
import { millis } from './alert-table';

export interface AlertChannel extends AlertChannelFields {
  id: number;
  /** Events in the outbox. */
  waiting: number;
  /** Events that waited too long, or behind too many. */
  givenUp: number;
  /** In a row. */
  failures: number;
  failingSince: number | null;
  problem: string | null;
  nextAttemptAt: number;
  deliveredAt: number | null;
}

export const CHANNEL_FIELDS = `id, name, enabled, least_severity AS "leastSeverity", names_subscribers AS "namesSubscribers",
  target, sealed_secret AS "sealedSecret", failures, problem, given_up AS "givenUp",
  ${millis('failing_since')} AS "failingSince", ${millis('next_attempt_at')} AS "nextAttemptAt",
  ${millis('delivered_at')} AS "deliveredAt",
  (SELECT count(*)::integer FROM alert_outbox WHERE channel_id = alert_channels.id) AS waiting`;

const valuesOf = (channel: AlertChannelFields): unknown[] => [
  channel.name,
  channel.enabled,
  channel.leastSeverity,
  channel.namesSubscribers,
  JSON.stringify(channel.target),
  channel.sealedSecret,
];

const COLUMNS = 'name, enabled, least_severity, names_subscribers, target, sealed_secret';

@Injectable()
export class AlertChannels {
  constructor(private readonly database: DataSource) {}

  /** By name. */
  all(): Promise<AlertChannel[]> {
    return managerOf(this.database).query(
      `SELECT ${CHANNEL_FIELDS} FROM alert_channels ORDER BY lower(name)`,
    );
  }

  async withId(id: number): Promise<AlertChannel | undefined> {
    return (await this.all()).find((channel) => channel.id === id);
  }

  /** Runs a change that depends on what is stored, while no other can be made. */
  exclusively<Result>(change: (all: readonly AlertChannel[]) => Promise<Result>): Promise<Result> {
    return changing(this.database, async (manager) => {
      await lock(manager, 'alerts');
      return change(await this.all());
    });
  }

  /** Resolves to its id. */
  async add(channel: AlertChannelFields): Promise<number> {
    const [{ id }] = await managerOf(this.database).query<[{ id: number }]>(
      `INSERT INTO alert_channels (${COLUMNS}) VALUES ($1, $2, $3, $4, $5, $6) RETURNING id`,
      valuesOf(channel),
    );
    return id;
  }

  /** What waits is tried again at once, or dropped if the channel is now off. It then counts as not told. */
  async replace(id: number, channel: AlertChannelFields): Promise<void> {
    await managerOf(this.database).query(
      `WITH dropped AS (DELETE FROM alert_outbox WHERE channel_id = $7 AND NOT $2 RETURNING alert_id, type),
       untold AS (
         UPDATE alerts SET told = array_remove(told, $7) WHERE id IN (SELECT alert_id FROM dropped WHERE type = 'fired')
       )
       UPDATE alert_channels SET (${COLUMNS}) = ($1, $2, $3, $4, $5, $6),
         next_attempt_at = now(), failures = 0, failing_since = NULL, problem = NULL WHERE id = $7`,
      [...valuesOf(channel), id],
    );
  }

  async remove(id: number): Promise<void> {
    await this.exclusively(() =>
      managerOf(this.database).query('DELETE FROM alert_channels WHERE id = $1', [id]),
    );
  }
}
