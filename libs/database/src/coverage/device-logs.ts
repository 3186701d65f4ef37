import type { EntityManager } from 'typeorm';
import { DAY, floorTo, type LoggedMinute, MINUTE, SILENCE_CONTEXT, type TimeRange } from '#libs/domain';
import { numberOrNull, run, type Timestamp } from '../sql/parameters';

/** What one device sent by one channel, in a range and around it. */
export interface DeviceLog {
  deviceId: number;
  channel: string;
  /** When its records begin. */
  first: number | null;
  /** In order. Up to `knownUntil`, none is missing between the first of them and the last. */
  minutes: LoggedMinute[];
  knownUntil: number;
}

/** How far to look for the minutes on either side of a silence. */
const SILENCE_REACH = 7 * DAY;

interface Row extends Pick<DeviceLog, 'deviceId' | 'channel'> {
  first: Timestamp | null;
  minutes: [number, number, number, number, number][] | null;
}

/** An import leaves no totals, but it does leave the device's earliest minute. */
const CHANNELS_USED = `SELECT device_id, channel FROM device_totals
  UNION SELECT id, channel FROM devices,
    LATERAL (SELECT channel FROM device_minutes WHERE device_id = id ORDER BY minute LIMIT 1) earliest`;

/** With no ids, of every device. */
export async function deviceLogs(
  manager: EntityManager,
  deviceIds: readonly number[] | null,
  range: TimeRange,
): Promise<DeviceLog[]> {
  const beside = SILENCE_CONTEXT / MINUTE;
  const rows = await run<Row>(manager, (p) => {
    const [from, to] = [p.time(floorTo(range.from, MINUTE)), p.time(range.to)];
    const own = 'FROM device_minutes WHERE device_id = totals.device_id AND channel = totals.channel';
    const told = `SELECT * ${own} AND events + filtered + unparsed + lost > 0`;
    return `SELECT device_id AS "deviceId", channel,
        (SELECT minute ${own} AND events > 0 ORDER BY minute LIMIT 1) AS first,
        (SELECT json_agg(ARRAY[extract(epoch FROM minute)::bigint, events, filtered, unparsed, lost] ORDER BY minute) FROM (
          (${told} AND minute < ${from} AND minute >= ${p.time(range.from - SILENCE_REACH)} ORDER BY minute DESC LIMIT ${beside})
          UNION ALL (${told} AND minute BETWEEN ${from} AND ${to})
          UNION ALL (${told} AND minute > ${to} AND minute <= ${p.time(range.to + SILENCE_REACH)} ORDER BY minute LIMIT ${beside})
        ) near) AS minutes
      FROM (${CHANNELS_USED}) totals ${deviceIds ? `WHERE device_id = ANY(${p.add(deviceIds, 'integer[]')})` : ''}
      ORDER BY device_id, channel`;
  });
  return rows.map((row) => {
    const minutes = (row.minutes ?? []).map(([seconds, events, filtered, unparsed, lost]) => ({
      minute: seconds * 1000,
      events,
      filtered,
      unparsed,
      lost,
    }));
    const isCut = (minutes.at(-beside)?.minute ?? -Infinity) > range.to;
    const knownUntil = isCut ? (minutes.at(-1)?.minute ?? range.to) : range.to + SILENCE_REACH;
    return { ...row, first: numberOrNull(row.first), minutes, knownUntil };
  });
}
