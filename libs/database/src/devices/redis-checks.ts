import type { EntityManager } from 'typeorm';
import { type Channel, HOUR, LONGEST_LOSS, type TimeRange } from '#libs/domain';
import { run, type Timestamp } from '../sql/parameters';

export interface RedisCheck {
  at: number;
  /** The arrival of the oldest batch, and of the oldest half connection, that only Redis could hold then. */
  backlogSince: number;
  halvesSince: number;
  /** Which server held the shard. The first is null outside a cluster, and both are before an upgrade. */
  nodeId: string | null;
  replicationId: string | null;
}

type CheckRow = Record<'checked_at' | 'backlog_since' | 'halves_since', Timestamp> &
  Record<'node_id' | 'replication_id', string | null>;

export async function redisShardsChecked(manager: EntityManager): Promise<Set<string>> {
  const rows = await manager.query<{ shard: string }[]>('SELECT shard FROM redis_checks');
  return new Set(rows.map(({ shard }) => shard));
}

export async function lastRedisCheck(manager: EntityManager, shard: string): Promise<RedisCheck | null> {
  const [row] = await manager.query<CheckRow[]>('SELECT * FROM redis_checks WHERE shard = $1', [shard]);
  if (!row) return null;
  return {
    at: Number(row.checked_at),
    backlogSince: Number(row.backlog_since),
    halvesSince: Number(row.halves_since),
    nodeId: row.node_id,
    replicationId: row.replication_id,
  };
}

export async function noteRedisCheck(
  manager: EntityManager,
  shard: string,
  check: RedisCheck,
): Promise<void> {
  await manager.query(
    `INSERT INTO redis_checks AS last VALUES ($1, $2, $3, $4, $5, $6) ON CONFLICT (shard) DO UPDATE
     SET (checked_at, backlog_since, halves_since, node_id, replication_id) = ($2, $3, $4, $5, $6)
     WHERE last.checked_at < $2`,
    [
      shard,
      ...[check.at, check.backlogSince, check.halvesSince].map((time) => new Date(time)),
      check.nodeId,
      check.replicationId,
    ],
  );
}

/**
 * Marks a loss of unknown size for every device that was sending by the channel, as one message a minute. Safe to
 * repeat. The totals are an insert only so that their rows are locked in the consumers' order.
 */
export async function markLost(
  manager: EntityManager,
  channel: Channel,
  { from, to }: TimeRange,
): Promise<void> {
  await run(
    manager,
    (p) => `WITH marked AS (
        INSERT INTO device_minutes AS m (device_id, minute, channel, events, filtered, unparsed, lost)
        SELECT device_id, minute, channel, 0, 0, 0, 1
        FROM device_totals, generate_series(date_trunc('minute', ${p.time(from)}), ${p.time(Math.min(to, from + LONGEST_LOSS))}, '1 minute') minute
        WHERE channel = ${p.add(channel, 'text')} AND last_seen >= ${p.time(from - HOUR)} ORDER BY 1, 2
        ON CONFLICT (device_id, minute, channel) DO UPDATE SET lost = 1 WHERE m.lost = 0
        RETURNING device_id, channel
      )
      INSERT INTO device_totals AS t
      SELECT device_id, channel, ${p.time(from - HOUR)}, 0, 0, 0, count(*) FROM marked GROUP BY 1, 2 ORDER BY 1
      ON CONFLICT (device_id, channel) DO UPDATE SET lost = t.lost + excluded.lost`,
  );
}
