import { createHash } from 'node:crypto';
import { Injectable } from '@nestjs/common';
import { DataSource, type EntityManager } from 'typeorm';
import {
  type Channel,
  DeviceActivity,
  type DeviceMinute,
  groupBy,
  safeText,
  type Sample,
  SAMPLES_PER_CAUSE,
} from '#libs/domain';
import { type BatchNotes, STREAMS } from '#libs/queue';
import { destinationSwitch } from '../settings/destination-switch';
import { type Columns, insert, run, type Timestamp } from '../sql/parameters';
import { writing } from '../sql/transactions';
import { addTraffic } from './device-traffic';
import { withheldEntries, withheldSample, withoutAddresses } from './withheld';

const BATCHES_REMEMBERED = 200_000;
const SAMPLES_KEPT = 10_000;

const MINUTE_COLUMNS: Columns<DeviceMinute> = {
  device_id: ['integer', (row) => row.deviceId],
  minute: ['timestamptz', (row) => row.minute],
  events: ['bigint', (row) => row.events],
  filtered: ['bigint', (row) => row.filtered],
  unparsed: ['bigint', (row) => row.unparsed],
  lost: ['bigint', (row) => row.lost ?? 0],
  lag_ms: ['bigint', (row) => row.lag],
};

const SAMPLE_COLUMNS: Columns<Sample> = {
  received_at: ['timestamptz', (row) => row.receivedAt],
  channel: ['text', (row) => row.channel],
  source: ['inet', (row) => row.source],
  reason: ['text', (row) => row.reason],
  detail: ['text', (row) => row.detail],
  content: ['text', (row) => row.content],
};

export type StoredSample = Sample & { id: string };

/** What arrived from each device and minute, and what was wrong with it. */
@Injectable()
export class ActivityLog {
  private notedSincePruning = Infinity;

  constructor(private readonly database: DataSource) {}

  /** Counts add up, so a batch that comes again is recognised by its id and skipped. */
  async note(batches: readonly BatchNotes[]): Promise<void> {
    if (batches.length === 0) return;
    await writing(this.database, async (manager) => {
      const inserted = await insert<BatchNotes, { batch_id: string }>(
        manager,
        'noted_batches',
        { batch_id: ['text', (notes) => notes.batchId] },
        batches,
        'ON CONFLICT DO NOTHING RETURNING batch_id',
      );
      const ids = new Set(inserted.map((row) => row.batch_id));
      const fresh = batches.filter(({ batchId }) => ids.delete(batchId));
      for (const [channel, notes] of groupBy(fresh, ({ channel }) => channel)) {
        await this.addMinutes(manager, channel, notes);
        await addTraffic(manager, channel, notes);
      }
      await this.addSamples(
        manager,
        fresh.flatMap(({ samples }) => samples),
      );
      if ((this.notedSincePruning += fresh.length) < 1000) return;
      this.notedSincePruning = 0;
      await manager.query(
        `DELETE FROM noted_batches WHERE serial < (SELECT max(serial) FROM noted_batches) - ${BATCHES_REMEMBERED}`,
      );
    });
  }

  async setAside(stream: string, reason: string, content: string): Promise<void> {
    if (stream === STREAMS.connections.name && !(await destinationSwitch(this.database.manager)).stored)
      [reason, content] = [withoutAddresses(reason), withheldEntries(content)];
    await this.database.query(
      'INSERT INTO set_aside (digest, stream, reason, content) VALUES ($1, $2, $3, $4) ON CONFLICT DO NOTHING',
      [createHash('sha256').update(content).digest(), stream, safeText(Buffer.from(reason)), content],
    );
  }

  /** Latest first. */
  async samples(limit: number, before: string | null, sources?: string[]): Promise<StoredSample[]> {
    const rows = await this.database.query<(Omit<StoredSample, 'receivedAt'> & { receivedAt: Timestamp })[]>(
      `SELECT id, received_at AS "receivedAt", channel, source, reason, detail, content
       FROM samples WHERE ($2::bigint IS NULL OR id < $2) AND ($3::inet[] IS NULL OR source = ANY($3))
       ORDER BY id DESC LIMIT $1`,
      [limit, before, sources],
    );
    return rows.map((row) => ({ ...row, receivedAt: Number(row.receivedAt) }));
  }

  /** For each device, the latest minute about which it has told anything. */
  async lastHeard(): Promise<Map<number, number>> {
    const rows = await this.database.query<{ id: number; minute: Timestamp }[]>(
      `SELECT id, minute FROM devices,
       LATERAL (SELECT minute FROM device_minutes WHERE device_id = id AND (lost = 0 OR events + filtered + unparsed > 0)
                ORDER BY minute DESC LIMIT 1) latest`,
    );
    return new Map(rows.map(({ id, minute }) => [id, Number(minute)]));
  }

  private async addMinutes(manager: EntityManager, channel: Channel, batches: BatchNotes[]): Promise<void> {
    const activity = new DeviceActivity();
    for (const { minutes } of batches) for (const minute of minutes) activity.add(minute);
    await insert(
      manager,
      'device_minutes',
      { ...MINUTE_COLUMNS, channel: ['text', () => channel] },
      activity.minutes(),
      `ORDER BY device_id, minute ON CONFLICT (device_id, minute, channel) DO UPDATE SET
         events = device_minutes.events + excluded.events,
         filtered = device_minutes.filtered + excluded.filtered,
         unparsed = device_minutes.unparsed + excluded.unparsed,
         lost = device_minutes.lost + excluded.lost,
         lag_ms = least(device_minutes.lag_ms, excluded.lag_ms)`,
    );
  }

  private async addSamples(manager: EntityManager, samples: Sample[]): Promise<void> {
    if (samples.length === 0) return;
    const { stored } = await destinationSwitch(manager);
    await insert(manager, 'samples', SAMPLE_COLUMNS, stored ? samples : samples.map(withheldSample));
    await run(
      manager,
      (p) => `DELETE FROM samples WHERE id IN (
        SELECT id FROM (
          SELECT id, row_number() OVER (PARTITION BY source, channel, reason ORDER BY id DESC) AS age
          FROM samples WHERE source = ANY(${p.add([...new Set(samples.map(({ source }) => source))], 'inet[]')})
        ) ranked WHERE age > ${SAMPLES_PER_CAUSE}
        UNION ALL (SELECT id FROM samples ORDER BY id DESC OFFSET ${SAMPLES_KEPT}))`,
    );
  }
}

export async function setAsideCount(manager: EntityManager): Promise<number> {
  const [row] = await manager.query<{ count: string }[]>('SELECT count(*) FROM set_aside');
  return Number(row?.count);
}
