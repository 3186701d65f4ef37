import { Injectable } from '@nestjs/common';
import { DataSource } from 'typeorm';
import type { Silence } from '#libs/domain';
import { managerOf } from '../sql/changing';
import { sqlTime } from '../sql/parameters';
import { millis } from './alert-table';

export interface NewSilence extends Silence {
  /** What the key stands for. */
  subject: string | null;
  reason: string | null;
  createdBy: string;
}

export interface StoredSilence extends NewSilence {
  id: number;
  createdAt: number;
}

const FIELDS = `id, rule, key, subject, reason, created_by AS "createdBy", ${millis('created_at')} AS "createdAt",
  ${millis('until')} AS until`;

@Injectable()
export class AlertSilences {
  constructor(private readonly database: DataSource) {}

  /** Latest first. */
  inForce(): Promise<StoredSilence[]> {
    return managerOf(this.database).query(
      `SELECT ${FIELDS} FROM alert_silences WHERE until > now() ORDER BY id DESC`,
    );
  }

  async add({ rule, key, subject, until, reason, createdBy }: NewSilence): Promise<StoredSilence> {
    const [added] = await managerOf(this.database).query<[StoredSilence]>(
      `INSERT INTO alert_silences (rule, key, subject, until, reason, created_by) VALUES ($1, $2, $3, $4, $5, $6)
       RETURNING ${FIELDS}`,
      [rule, key, subject, sqlTime(until), reason, createdBy],
    );
    return added;
  }

  async remove(id: number): Promise<void> {
    await managerOf(this.database).query('DELETE FROM alert_silences WHERE id = $1', [id]);
  }

  async forgetEnded(): Promise<void> {
    await this.database.query('DELETE FROM alert_silences WHERE until <= now()');
  }
}
