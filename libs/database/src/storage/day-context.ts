// What a reader with nothing but the archive needs beside a day's connections. HummingBird itself reads these from
// PostgreSQL. Times stop at the day's end, so that a session which merely goes on changes nothing here.
import { type Content, literal } from '#libs/archive';
import { iso, type StoragePeriod } from '#libs/domain';
import { interval, SPAN } from '../connections/connection-table';
import { CLOCK_MARGIN } from '../retention/held';

export interface ContextScope {
  destinations: boolean;
  /** Null for all. */
  networks: string[] | null;
}

export type ContextQueries = Record<Exclude<Content, 'connections' | 'sessions'>, string>;

/** Each gives its rows in a fixed order. */
export function contextQueries(day: StoragePeriod, { destinations, networks }: ContextScope): ContextQueries {
  const [from, to] = [`timestamptz '${iso(day.from)}'`, `timestamptz '${iso(day.to)}'`];
  const kept = (column: string): string =>
    networks === null ? 'true' : `${column} && ANY(${literal(`{${networks.join()}}`)}::inet[])`;
  const ofDay = `(c.ended IS NULL AND c.seen BETWEEN ${from} AND ${to} OR c.ended IS NOT NULL AND c.seen BETWEEN ${from} AND ${to})`;
  const realm = (device: string, at: string): string =>
    `(SELECT name FROM realms WHERE id = realm_at(${device}, ${at}))`;
  return {
    holders: `
      WITH early AS (
        SELECT private_ip, started FROM long_connections
        WHERE tstzrange(started, ended, '[]') && tstzrange(${from}, ${to}, '[]') AND ended BETWEEN ${from} AND ${to}
        UNION SELECT private_ip, started FROM connection_halves c WHERE ${ofDay} AND started < ${from}
      ), needed AS (
        SELECT * FROM address_intervals WHERE during && tstzrange(${from} - ${interval(SPAN)} - ${CLOCK_MARGIN}, ${to} + ${CLOCK_MARGIN}, '[]')
        UNION SELECT i.* FROM early JOIN address_intervals i ON i.network >>= early.private_ip
          AND i.during && tstzrange(early.started - interval '1 minute' - ${CLOCK_MARGIN}, early.started + interval '1 minute' + ${CLOCK_MARGIN})
      )
      SELECT i.network, ${realm('i.device_id', 'i.shown')} AS realm, i.username, lower(i.during) AS possible_from, i.shown,
        least(coalesce(i.confirmed, s.last_seen, i.shown), greatest(${to}, i.shown)) AS confirmed,
        least(upper(i.during), greatest(${to}, i.shown)) AS possible_until, i.device_id, s.nas, s.session_id, s.details
      FROM needed i LEFT JOIN sessions_and_assignments s ON s.ref = i.session_ref
      WHERE ${kept('i.network')} ORDER BY i.network, i.shown, i.session_ref`,
    halves: `
      SELECT started, ended, public_ip, public_port, private_ip, private_port,
        CASE WHEN ${destinations} THEN destination_ip END AS destination_ip,
        CASE WHEN ${destinations} THEN destination_port END AS destination_port, protocol, bytes, device_id, kind, flags, cid
      FROM connection_halves c WHERE ${ofDay} AND ${kept('private_ip')} ORDER BY seen, id`,
    'port-blocks': `
      SELECT r.public_ip, r.first_port, r.last_port, r.protocol, e.at, e.action, e.private_ip, r.device_id, e.time_source
      FROM port_ranges r, LATERAL (
        SELECT * FROM (SELECT * FROM port_block_events WHERE range_id = r.id AND at < ${from} ORDER BY at DESC, action DESC LIMIT 1) last
        WHERE action <> 'close'
        UNION ALL SELECT * FROM port_block_events WHERE range_id = r.id AND at BETWEEN ${from} AND ${to}
      ) e WHERE ${kept('e.private_ip')} ORDER BY r.public_ip, r.first_port, r.id, e.at, e.action, e.private_ip`,
    devices: `
      SELECT id AS device_id, name, ${realm('d.id', from)} AS realm, (
          SELECT json_agg(json_build_object('since', since, 'until', until, 'aheadSeconds', offset_seconds) ORDER BY since)
          FROM clock_corrections WHERE device_id = d.id AND tstzrange(since, until) && tstzrange(${from} - ${CLOCK_MARGIN}, ${to} + ${CLOCK_MARGIN})
        ) AS clock_corrections
      FROM devices d
      WHERE EXISTS (SELECT FROM connection_days WHERE day = '${day.name}' AND device_id = d.id)
        OR EXISTS (SELECT FROM device_minutes WHERE device_id = d.id AND minute BETWEEN ${from} AND ${to})
      ORDER BY id`,
  };
}
