import type { EntityManager } from 'typeorm';
import { groupBy, MINUTE, STEADY_WINDOW, steadyClockOffset } from '#libs/domain';
import { run, type Timestamp } from '../sql/parameters';

interface LagRow {
  device_id: number;
  series: string;
  minute: Timestamp;
  lag_ms: string;
}

const STAMP = `extract(epoch FROM minute - timestamptz '1970-01-01 00:00+00') * 1000 - lag_ms`;

/**
 * The largest steady clock offset of each device that showed one at a moment. A slow clock spoils two moments:
 * the one at which its records arrived, which lacks them, and the one they are stamped with.
 */
export async function clockOffsets(
  manager: EntityManager,
  deviceIds: number[],
  at: number,
): Promise<Map<number, number>> {
  if (deviceIds.length === 0) return new Map();
  const [from, to] = [at - STEADY_WINDOW, at + STEADY_WINDOW];
  const rows = await run<LagRow>(manager, (p) => {
    const minutes = (
      series: string,
    ): string => `SELECT device_id, channel || '${series}' AS series, minute, lag_ms
      FROM device_minutes WHERE device_id = ANY(${p.add(deviceIds, 'integer[]')})`;
    return `${minutes('arrival')} AND lag_ms IS NOT NULL AND minute BETWEEN ${p.time(from)} AND ${p.time(to)}
      UNION ALL
      ${minutes('stamp')} AND lag_ms > ${MINUTE} AND ${STAMP} BETWEEN ${p.add(from, 'numeric')} AND ${p.add(to, 'numeric')}`;
  });
  const offsets = new Map<number, number>();
  for (const [deviceId, own] of groupBy(rows, (row) => row.device_id)) {
    for (const minutes of groupBy(own, ({ series }) => series).values()) {
      const offset = steadyClockOffset(
        minutes.map((row) => ({ minute: Number(row.minute), lag: Number(row.lag_ms) })),
      );
      if (offset !== null && Math.abs(offset) >= Math.abs(offsets.get(deviceId) ?? 0))
        offsets.set(deviceId, offset);
    }
  }
  return offsets;
}
