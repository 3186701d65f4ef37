import type { EntityManager } from 'typeorm';
import type { Channel } from '#libs/domain';
import { type Columns, run } from '../sql/parameters';

export interface MinuteCount {
  deviceId: number;
  minute: number;
  channel: Channel;
  events: number;
  unparsed: number;
}

const COLUMNS: Columns<MinuteCount> = {
  device_id: ['integer', (row) => row.deviceId],
  minute: ['timestamptz', (row) => row.minute],
  channel: ['text', (row) => row.channel],
  events: ['bigint', (row) => row.events],
  unparsed: ['bigint', (row) => row.unparsed],
};

/** For messages that may have been counted before: each minute had at least so many. */
export async function raiseMinutes(manager: EntityManager, minutes: readonly MinuteCount[]): Promise<void> {
  if (minutes.length === 0) return;
  await run(
    manager,
    (p) => `INSERT INTO device_minutes AS m (device_id, minute, channel, events, filtered, unparsed)
      SELECT device_id, minute, channel, max(events), 0, max(unparsed) FROM ${p.table('counted', COLUMNS, minutes)}
      GROUP BY 1, 2, 3 ORDER BY 1, 2
      ON CONFLICT (device_id, minute, channel) DO UPDATE
        SET events = greatest(m.events, excluded.events), unparsed = greatest(m.unparsed, excluded.unparsed)
        WHERE m.events < excluded.events OR m.unparsed < excluded.unparsed`,
  );
}
