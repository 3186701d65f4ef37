import { randomUUID } from 'node:crypto';
import { Inject, Injectable } from '@nestjs/common';
import { Redis } from 'ioredis';
import type { Channel } from '#libs/domain';
import { Keys } from './keys';
import { Script } from './redis';
import type { RedisClient } from './redis-client';
import { Shards } from './shards';

/** received = queued + filtered + rejected + dropped, and queued = applied + ignored + unparsed + waiting. */
export const AGENT_OUTCOMES = ['queued', 'filtered', 'rejected', 'dropped'] as const;
export type AgentOutcome = (typeof AGENT_OUTCOMES)[number];
export type CorrelatorOutcome = 'applied' | 'ignored' | 'unparsed';

export type CounterName =
  | `${Channel}.${CorrelatorOutcome | 'queued' | 'missing'}`
  | `${Channel}.${AgentOutcome}.${string}`
  | `halves.${'open' | 'closed'}`;

export interface UnknownSender {
  channel: Channel;
  address: string;
  lastSeen: number;
}

export interface AgentReport {
  counts: Map<CounterName, number>;
  unknownSenders: UnknownSender[];
}

export const UNKNOWN_SENDERS_KEPT = 1000;

// A client resends a command whose reply was lost, so each report has a number and counts once.
const REPORT = new Script<null>(`
if tonumber(redis.call('GET', KEYS[3]) or 0) >= tonumber(ARGV[1]) then return end
redis.call('SET', KEYS[3], ARGV[1], 'EX', 86400)
for name, count in pairs(cjson.decode(ARGV[2])) do redis.call('HINCRBY', KEYS[1], name, count) end
for sender, time in pairs(cjson.decode(ARGV[3])) do redis.call('ZADD', KEYS[2], time, sender) end
redis.call('ZREMRANGEBYRANK', KEYS[2], 0, -${UNKNOWN_SENDERS_KEPT + 1})
`);

@Injectable()
export class Counters {
  private readonly reporter = randomUUID();

  constructor(
    @Inject(Redis) private readonly redis: RedisClient,
    private readonly keys: Keys,
    private readonly shards: Shards = new Shards(redis, keys),
  ) {}

  async report(serial: number, { counts, unknownSenders }: AgentReport): Promise<void> {
    const json = (pairs: Iterable<readonly [string, number]>): string =>
      JSON.stringify(Object.fromEntries([...pairs].map(([name, number]) => [name, String(number)])));
    await REPORT.run(
      this.redis,
      [this.keys.counters, this.keys.unknownSenders, this.keys.lastReport(this.reporter)],
      [
        serial,
        json(counts),
        json(unknownSenders.map((sender) => [`${sender.channel} ${sender.address}`, sender.lastSeen])),
      ],
    );
  }

  async read(): Promise<Map<CounterName, number>> {
    const shards = await this.shards.all();
    const totals = new Map<CounterName, number>();
    for (const fields of await Promise.all(shards.map(({ counters }) => this.redis.hgetall(counters))))
      for (const [name, count] of Object.entries(fields) as [CounterName, string][])
        totals.set(name, (totals.get(name) ?? 0) + Number(count));
    return totals;
  }

  /** Most recent first. */
  async unknownSenders(limit: number): Promise<UnknownSender[]> {
    const members = await this.redis.zrevrange(this.keys.unknownSenders, 0, limit - 1);
    const times = members.length === 0 ? [] : await this.redis.zmscore(this.keys.unknownSenders, members);
    return members.map((member, index) => {
      const [channel, address = ''] = member.split(' ');
      return { channel: channel as Channel, address, lastSeen: Number(times[index]) };
    });
  }
}
