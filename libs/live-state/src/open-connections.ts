import { Inject, Injectable } from '@nestjs/common';
import { Redis } from 'ioredis';
import {
  type ConnectionRecord,
  firstSeen,
  hasPublicSide,
  isComplete,
  isOpen,
  lastSeen,
  reconcileConnection,
  recordLine,
  SECOND,
  widestSlack,
} from '#libs/domain';
import { Keys, type RedisClient, Script } from '#libs/queue';
import type { Change } from './change';
import { ShardWriter } from './shard-writer';
import { parseWaiting, type WaitingHalf, waitingValue } from './waiting-half';

/** Beyond this the oldest move to PostgreSQL early, where they still join. */
export const HALVES_PER_KEY = 32;

// Scanning costs about a microsecond a half and no memory; an index by arrival would cost 100 bytes each.
const FIND_EXPIRED = new Script<[string, string[]]>(`
local page, expired = redis.call('HSCAN', KEYS[1], ARGV[1], 'COUNT', 2000), {}
local fields, cutoff = page[2], tonumber(ARGV[2])
for i = 1, #fields, 2 do
  if tonumber(string.match(fields[i + 1], '^%d+')) <= cutoff then table.insert(expired, fields[i]) end
end
return {page[1], expired}
`);

/** For each device, the latest start among the halves that have moved to PostgreSQL. */
type PurgedThrough = Record<string, string>;

/** The halves that wait in Redis for their partners: `sc`, and its index by public address and port. */
@Injectable()
export class OpenConnections {
  constructor(
    @Inject(Redis) private readonly redis: RedisClient,
    private readonly keys: Keys,
    private readonly writer: ShardWriter,
  ) {}

  /** Joins records, grouped by join key, with what waits. Returns the lines that go on to PostgreSQL. */
  async apply(change: Change, byKey: Map<string, ConnectionRecord[]>, now: number): Promise<string[]> {
    const [values, purged] = await this.read([...byKey.keys()]);
    const out: string[] = [];
    let index = 0;
    for (const [key, records] of byKey) {
      const before = parseWaiting(values[index++]);
      const after: WaitingHalf[] = [];
      for (const record of reconcileConnection([...before.map((half) => half.record), ...records])) {
        const line = recordLine(record);
        if (isComplete(record)) {
          out.push(line);
          continue;
        }
        const known = before.find((half) => half.line === line);
        after.push(known ?? { arrived: Math.ceil(now / SECOND), line, record });
        // Its open may be in PostgreSQL or may yet come here, so such a close waits in both.
        if (!known && !isOpen(record) && mayFollowPurged(record, purged)) out.push(line);
      }
      // Oldest first, which the purge relies on.
      if (after.length > 1) after.sort((a, b) => a.arrived - b.arrived);
      if (after.length > HALVES_PER_KEY)
        out.push(...this.evict(change, after.splice(0, after.length - HALVES_PER_KEY), purged));
      this.replace(change, key, before, after);
    }
    return out;
  }

  /** Opens and closes together. */
  async count(): Promise<number> {
    const [open, closed] = await this.redis.hmget(this.keys.counters, 'halves.open', 'halves.closed');
    return Number(open) + Number(closed);
  }

  /** Moves to PostgreSQL the halves that arrived at or before the cutoff, a page at a time. */
  async purge(cutoff: number, signal?: AbortSignal): Promise<void> {
    const lastSecond = Math.floor(cutoff / SECOND);
    let cursor = '0';
    do {
      const [next, found] = await FIND_EXPIRED.run(this.redis, [this.keys.halves], [cursor, lastSecond]);
      cursor = next;
      if (found.length === 0) continue;
      const expired = [...new Set(found)];
      await this.writer.write(null, async (change) => {
        const [values, purged] = await this.read(expired);
        const lines = expired.flatMap((key, index) => {
          const before = parseWaiting(values[index]);
          this.replace(
            change,
            key,
            before,
            before.filter((half) => half.arrived > lastSecond),
          );
          return this.evict(
            change,
            before.filter((half) => half.arrived <= lastSecond),
            purged,
          );
        });
        change.emit('connections', { lines, blocks: [], notes: null });
      });
    } while (cursor !== '0' && !signal?.aborted);
  }

  private read(joinKeys: string[]): Promise<[(string | null)[], PurgedThrough]> {
    return Promise.all([
      joinKeys.length === 0 ? [] : this.redis.hmget(this.keys.halves, ...joinKeys),
      this.redis.hgetall(this.keys.purgedThrough),
    ]);
  }

  private evict(change: Change, halves: WaitingHalf[], purged: PurgedThrough): string[] {
    for (const { record } of halves) {
      if (!isOpen(record) || record.started <= Number(purged[record.deviceId] ?? -Infinity)) continue;
      purged[record.deviceId] = String(record.started);
      change.setField(this.keys.purgedThrough, String(record.deviceId), String(record.started));
    }
    return halves.map(({ line }) => line);
  }

  private replace(change: Change, key: string, before: WaitingHalf[], after: WaitingHalf[]): void {
    if (after.length > 0) change.setField(this.keys.halves, key, waitingValue(after));
    else if (before.length > 0) change.deleteField(this.keys.halves, key);
    this.account(change, key, before, -1);
    this.account(change, key, after, 1);
  }

  private account(change: Change, key: string, halves: WaitingHalf[], by: 1 | -1): void {
    for (const { record } of halves) {
      change.count(isOpen(record) ? 'halves.open' : 'halves.closed', by);
      if (!hasPublicSide(record)) continue;
      const index = by > 0 ? change.indexed : change.unindexed;
      index.push(this.keys.halvesAt(record.publicIp, record.publicPort), `${record.publicPort} ${key}`);
    }
  }
}

function mayFollowPurged(close: ConnectionRecord, purged: PurgedThrough): boolean {
  const through = purged[close.deviceId];
  if (through === undefined) return false;
  return (
    close.started === null ||
    close.started <= Number(through) + widestSlack(lastSeen(close) - firstSeen(close))
  );
}
