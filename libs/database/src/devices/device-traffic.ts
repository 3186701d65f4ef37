import type { EntityManager } from 'typeorm';
import { type Channel, floorTo, groupBy, HOUR, MINUTE, SECOND } from '#libs/domain';
import type { BatchNotes } from '#libs/queue';
import { run, type Timestamp } from '../sql/parameters';

const RATE_OVER = 5 * MINUTE;

export interface ChannelTotals {
  channel: Channel;
  lastSeen: number;
  events: number;
  filtered: number;
  unparsed: number;
  lost: number;
}

export interface DeviceTraffic {
  channels: ChannelTotals[];
  lastSeen: number | null;
  messagesPerSecond: number;
  /** Messages in each of the last 60 minutes, the present one last. */
  lastHour: number[];
}

/** Adds batches of one channel to each device's totals and to its last hour. */
export async function addTraffic(
  manager: EntityManager,
  channel: Channel,
  batches: readonly BatchNotes[],
): Promise<void> {
  const now = Date.now();
  const rows = batches.flatMap(({ minutes, receivedAt = now }) =>
    minutes.map((minute) => ({ ...minute, receivedAt })),
  );
  if (rows.length === 0) return;
  await run(manager, (p) => {
    const own = p.add(channel, 'text');
    const expired = p.time(now - 2 * HOUR);
    const sent = p.table<(typeof rows)[number]>(
      'sent',
      {
        device_id: ['integer', (row) => row.deviceId],
        at: ['timestamptz', (row) => row.receivedAt],
        events: ['bigint', (row) => row.events],
        filtered: ['bigint', (row) => row.filtered],
        unparsed: ['bigint', (row) => row.unparsed],
        lost: ['bigint', (row) => row.lost ?? 0],
      },
      rows,
    );
    // The rest reads from totals, so a device's row there is always locked first and consumers cannot deadlock.
    return `WITH sent AS (SELECT * FROM ${sent}),
      totals AS (
        INSERT INTO device_totals AS t
        SELECT device_id, ${own}, max(at), sum(events), sum(filtered), sum(unparsed), sum(lost) FROM sent GROUP BY 1 ORDER BY 1
        ON CONFLICT (device_id, channel) DO UPDATE SET last_seen = greatest(t.last_seen, excluded.last_seen),
          events = t.events + excluded.events, filtered = t.filtered + excluded.filtered, unparsed = t.unparsed + excluded.unparsed,
          lost = t.lost + excluded.lost
        RETURNING device_id
      ),
      expired AS (
        DELETE FROM device_arrivals a USING totals
        WHERE a.device_id = totals.device_id AND a.channel = ${own} AND a.minute < ${expired}
      )
      INSERT INTO device_arrivals AS a
      SELECT device_id, ${own}, date_trunc('minute', at), sum(events + filtered + unparsed)
      FROM sent JOIN totals USING (device_id) WHERE date_trunc('minute', at) >= ${expired} GROUP BY 1, 3
      ON CONFLICT (device_id, channel, minute) DO UPDATE SET messages = a.messages + excluded.messages`;
  });
}

/** When each device that has ever been heard was last. */
export async function lastSeenTimes(manager: EntityManager): Promise<Map<number, number>> {
  const rows = await manager.query<{ id: number; at: Timestamp }[]>(
    'SELECT device_id AS id, max(last_seen) AS at FROM device_totals GROUP BY 1',
  );
  return new Map(rows.map(({ id, at }) => [id, Number(at)]));
}

export type DeviceTotals = Omit<ChannelTotals, 'lastSeen'> & { deviceId: number };

/** Of every device and channel that has been heard. */
export const deviceTotals = (manager: EntityManager): Promise<DeviceTotals[]> =>
  manager.query(
    `SELECT device_id AS "deviceId", channel, events::float8, filtered::float8, unparsed::float8, lost::float8
     FROM device_totals ORDER BY 1, 2`,
  );

/** Gives the traffic of any of these devices. */
export async function trafficOf(
  manager: EntityManager,
  deviceIds: number[],
  now: number,
): Promise<(deviceId: number) => DeviceTraffic> {
  const first = floorTo(now, MINUTE) - HOUR + MINUTE;
  const totals = await manager.query<(ChannelTotals & { id: number })[]>(
    `SELECT device_id AS id, channel, extract(epoch FROM last_seen)::float8 * 1000 AS "lastSeen",
       events::float8, filtered::float8, unparsed::float8, lost::float8
     FROM device_totals WHERE device_id = ANY($1) ORDER BY channel`,
    [deviceIds],
  );
  const arrivals = await manager.query<{ id: number; minute: Timestamp; messages: number }[]>(
    `SELECT device_id AS id, minute, sum(messages)::float8 AS messages FROM device_arrivals
     WHERE device_id = ANY($1) AND minute BETWEEN $2 AND $3 GROUP BY 1, 2`,
    [deviceIds, new Date(first), new Date(now)],
  );
  const totalsById = groupBy(totals, ({ id }) => id);
  const arrivalsById = groupBy(arrivals, ({ id }) => id);
  return (deviceId) => {
    const channels = (totalsById.get(deviceId) ?? []).map(({ id, lastSeen, ...counts }) => ({
      ...counts,
      lastSeen: Math.round(lastSeen),
    }));
    const lastHour = new Array<number>(HOUR / MINUTE).fill(0);
    for (const { minute, messages } of arrivalsById.get(deviceId) ?? [])
      lastHour[(Number(minute) - first) / MINUTE] = messages;
    const recent = lastHour.slice(-RATE_OVER / MINUTE - 1).reduce((sum, messages) => sum + messages);
    return {
      channels,
      lastSeen: channels.length === 0 ? null : Math.max(...channels.map(({ lastSeen }) => lastSeen)),
      messagesPerSecond: recent / ((RATE_OVER + (now % MINUTE)) / SECOND),
      lastHour,
    };
  };
}
