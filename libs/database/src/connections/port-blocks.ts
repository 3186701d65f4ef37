import type { EntityManager } from 'typeorm';
import type { PortBlockEvent, TimeRange } from '#libs/domain';
import { type Columns, run, type Timestamp } from '../sql/parameters';

const COLUMNS: Columns<PortBlockEvent> = {
  device_id: ['integer', (event) => event.deviceId],
  first_port: ['integer', (event) => event.firstPort],
  last_port: ['integer', (event) => event.lastPort],
  protocol: ['smallint', (event) => event.protocol],
  public_ip: ['inet', (event) => event.publicIp],
  at: ['timestamptz', (event) => event.at],
  action: ['text', (event) => event.action],
  time_source: ['text', (event) => event.timeSource],
  private_ip: ['inet', (event) => event.privateIp],
  session_key: ['text', (event) => event.session ?? null],
};

/** Enough of a range's history on each side of a window to see who held it across the edge. */
const EVENTS_EACH_SIDE = 8;

export async function writePortBlocks(
  manager: EntityManager,
  events: readonly PortBlockEvent[],
): Promise<void> {
  if (events.length === 0) return;
  const range = 'device_id, first_port, last_port, protocol, public_ip';
  await run(
    manager,
    (p) => `INSERT INTO port_ranges (${range})
      SELECT DISTINCT ${range} FROM ${p.table('event', COLUMNS, events)} ORDER BY ${range} ON CONFLICT DO NOTHING`,
  );
  await run(
    manager,
    (p) => `INSERT INTO port_block_events (range_id, at, action, time_source, private_ip, session_key)
      SELECT r.id, at, action, time_source, private_ip, session_key
      FROM ${p.table('event', COLUMNS, events)} JOIN port_ranges r USING (public_ip, first_port, last_port, device_id)
      WHERE r.protocol IS NOT DISTINCT FROM event.protocol
      ORDER BY r.id, at ON CONFLICT DO NOTHING`,
  );
}

/** The events in and next to a window, for every range that has the port. */
export async function portBlocksAt(
  manager: EntityManager,
  publicIp: string,
  port: number | null,
  window: TimeRange,
): Promise<PortBlockEvent[]> {
  const rows = await run<Omit<PortBlockEvent, 'at'> & { at: Timestamp }>(manager, (p) => {
    const [from, to] = [p.time(window.from), p.time(window.to)];
    const events = 'SELECT * FROM port_block_events WHERE range_id = r.id';
    return `SELECT r.device_id AS "deviceId", r.protocol, r.public_ip AS "publicIp", r.first_port AS "firstPort",
        r.last_port AS "lastPort", e.at, e.action, e.time_source AS "timeSource", e.private_ip AS "privateIp",
        e.session_key AS session
      FROM port_ranges r, LATERAL (
        (${events} AND at < ${from} ORDER BY at DESC LIMIT ${EVENTS_EACH_SIDE})
        UNION ALL (${events} AND at BETWEEN ${from} AND ${to})
        UNION ALL (${events} AND at > ${to} ORDER BY at LIMIT ${EVENTS_EACH_SIDE})
      ) e
      WHERE r.public_ip = ${p.add(publicIp, 'inet')}
        AND r.first_port <= ${p.add(port ?? 65535, 'integer')} AND r.last_port >= ${p.add(port ?? 0, 'integer')}`;
  });
  return rows.map((row) => ({ ...row, at: Number(row.at) }));
}
