import { randomUUID } from 'node:crypto';
import { Injectable } from '@nestjs/common';
import { DataSource } from 'typeorm';
import { SECOND } from '#libs/domain';

/** A lease, so that one process at a time checks and delivers. Unlike a lock, a frozen process loses it. */
@Injectable()
export class AlertDuty {
  private readonly holder = randomUUID();

  constructor(private readonly database: DataSource) {}

  /** Takes or renews it. False while another holds it. */
  async hold(length: number): Promise<boolean> {
    const rows = await this.database.query<unknown[]>(
      `INSERT INTO alert_duty (holder, until) VALUES ($1, now() + make_interval(secs => $2))
       ON CONFLICT (one) DO UPDATE SET holder = excluded.holder, until = excluded.until
       WHERE alert_duty.holder = excluded.holder OR alert_duty.until <= now() RETURNING holder`,
      [this.holder, length / SECOND],
    );
    return rows.length > 0;
  }

  async release(): Promise<void> {
    await this.database.query('DELETE FROM alert_duty WHERE holder = $1', [this.holder]);
  }
}
