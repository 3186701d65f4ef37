// What alert rules read of the devices' logging. Each query reads a few rows for each device.
import type { EntityManager } from 'typeorm';
import { type Channel, DAY, type Period } from '#libs/domain';
import { type Columns, run } from '../../sql/parameters';
import { millis } from '../alert-table';

export interface Rhythm {
  deviceId: number;
  channel: Channel;
  /** The last minute in which anything arrived. */
  lastMinute: number;
  /**
   * Of the two hours before: in how many minutes something arrived, and the step between two of those
   * that one in twenty exceeds. An earlier outage so does not count as a habit.
   */
  busyMinutes: number;
  usualPause: number;
}

/** A device's arrivals expire only as it sends more, so they still tell how busy it was, however long ago. */
export function arrivalRhythms(manager: EntityManager): Promise<Rhythm[]> {
  return manager.query(
    `SELECT device_id AS "deviceId", channel, ${millis('max(minute)')} AS "lastMinute",
        count(*)::integer AS "busyMinutes",
        coalesce(${millis('percentile_disc(0.95) WITHIN GROUP (ORDER BY pause)')}, 0) AS "usualPause"
      FROM (
        SELECT *, minute - lag(minute) OVER (PARTITION BY device_id, channel ORDER BY minute) AS pause
        FROM device_arrivals WHERE messages > 0
      ) heard GROUP BY device_id, channel`,
  );
}

/** Most first. */
export function lossesSince(
  manager: EntityManager,
  since: number,
): Promise<{ deviceId: number; lost: number }[]> {
  return run(
    manager,
    (p) => `SELECT device_id AS "deviceId", sum(lost)::float8 AS lost FROM device_minutes
      WHERE lost > 0 AND minute >= ${p.time(since)} GROUP BY 1 ORDER BY 2 DESC`,
  );
}

export interface DevicePeriod extends Period {
  deviceId: number;
}

const DEVICE_PERIOD: Columns<DevicePeriod> = {
  id: ['integer', ({ deviceId }) => deviceId],
  since: ['timestamptz', ({ from }) => from],
  until: ['timestamptz', ({ to }) => to],
};

/** One for each period in which its device sent anything. */
export function unparsedIn(
  manager: EntityManager,
  periods: readonly DevicePeriod[],
): Promise<{ deviceId: number; unparsed: number; messages: number }[]> {
  return run(
    manager,
    (p) => `SELECT id AS "deviceId", sums.* FROM ${p.table('period', DEVICE_PERIOD, periods)}, LATERAL (
        SELECT sum(unparsed)::float8 AS unparsed, sum(events + filtered + unparsed)::float8 AS messages
        FROM device_minutes WHERE device_id = id AND minute >= since AND minute < until
      ) sums WHERE messages > 0`,
  );
}

/** From the samples of bad input, which keep the latest few of each sender. */
export function wrongSecretsSince(
  manager: EntityManager,
  since: number,
): Promise<{ source: string; packets: number }[]> {
  return run(
    manager,
    (p) => `SELECT source, count(*)::integer AS packets FROM samples
      WHERE channel = 'radius' AND reason = 'wrong-secret' AND received_at >= ${p.time(since)} GROUP BY 1`,
  );
}

/**
 * Each device's connections that ended in a period of whole minutes, and in the same one a day and a week before.
 * `messages` are those of any kind that arrived from it in the period, but for accounting.
 */
export function connectionsAgainstPast(
  manager: EntityManager,
  { from, to }: Period,
): Promise<{ deviceId: number; connections: number; past: number[]; messages: number }[]> {
  return run(
    manager,
    (
      p,
    ) => `SELECT device_id AS "deviceId", coalesce(max(connections) FILTER (WHERE ago = 0), 0) AS connections,
        coalesce(array_agg(connections) FILTER (WHERE ago > 0), '{}') AS past,
        (SELECT coalesce(sum(messages), 0)::float8 FROM device_arrivals a WHERE a.device_id = periods.device_id
          AND channel <> 'radius' AND minute >= ${p.time(from)} AND minute < ${p.time(to)}) AS messages
      FROM (
        -- The larger kind, since a device may log each flow as both.
        SELECT device_id, ago, max(connections) AS connections
        FROM unnest('{0,${DAY},${7 * DAY}}'::integer[]) AS ago, LATERAL (
          SELECT device_id, sum(connections)::float8 AS connections FROM rollup_traffic
          WHERE span = 1 AND at >= ${p.time(from)} - ago * interval '1 ms' AND at < ${p.time(to)} - ago * interval '1 ms'
          GROUP BY device_id, kind
        ) kinds GROUP BY 1, 2
      ) periods GROUP BY 1`,
  );
}
