import { Inject, Injectable } from '@nestjs/common';
import { Redis } from 'ioredis';
import { SETTINGS, type Settings } from '#libs/config';
import { Keys, QUEUE_NAME } from './keys';
import { Script } from './redis';
import type { RedisClient } from './redis-client';
import { Shards } from './shards';
import { spoolDirectories, spoolFilesIn } from './spool-reports';

export interface BacklogState {
  /** Batches at each stage. */
  spooled: number;
  queued: number;
  connections: number;
  sessions: number;
  total: number;
  /** Jobs that the correlator could not apply. They wait for an operator, so they are not backlog. */
  failed: number;
  /** When the longest-waiting batch entered its stage. */
  since: number | null;
  /** The same for each stage; Infinity where nothing waits. */
  oldest: Record<'spool' | 'queue' | 'connections' | 'sessions', number>;
}

interface ShardReading extends Pick<BacklogState, 'queued' | 'connections' | 'sessions' | 'failed'> {
  oldest: Omit<BacklogState['oldest'], 'spool'>;
  reports: string[];
}

// One script, so that a batch moving from the queue to a stream is never missed in both.
// It reads BullMQ's own lists, which its client cannot do atomically with ours.
const READ = new Script<[number, number, number, number, string[], string[]]>(`
local queue, times, queued = ARGV[1], {}, 0
for _, list in ipairs({'wait', 'paused', 'active'}) do
  queued = queued + redis.call('LLEN', queue .. list)
  local id = redis.call('LINDEX', queue .. list, -1)
  local time = id and redis.call('HGET', queue .. id, 'timestamp')
  if time then table.insert(times, time) end
end
for _, stream in ipairs({KEYS[1], KEYS[2]}) do
  if redis.call('XLEN', stream) > 0 then table.insert(times, redis.call('XRANGE', stream, '-', '+', 'COUNT', 1)[1][1]) end
end
return {queued, redis.call('XLEN', KEYS[1]), redis.call('XLEN', KEYS[2]), redis.call('ZCARD', queue .. 'failed'), times,
  redis.call('HVALS', KEYS[3])}
`);

const earliest = (times: number[]): number => times.reduce((a, b) => Math.min(a, b), Infinity);

@Injectable()
export class Backlog {
  constructor(
    @Inject(Redis) private readonly redis: RedisClient,
    private readonly keys: Keys,
    /** Without them, spools count only as their agents report them. */
    @Inject(SETTINGS) private readonly settings?: Settings,
    private readonly shards: Shards = new Shards(redis, keys),
  ) {}

  async read(): Promise<BacklogState> {
    // The disk first, the way batches move. It tells of a spool whose agent is dead, or has yet to reach Redis.
    const files = this.settings ? spoolDirectories(this.settings).flatMap(spoolFilesIn) : [];
    const { reports, readings } = await this.readShards();
    const totalOf = (stage: Exclude<keyof ShardReading, 'oldest' | 'reports'>): number =>
      readings.reduce((sum, reading) => sum + reading[stage], 0);
    const oldestIn = (stage: keyof ShardReading['oldest']): number =>
      earliest(readings.map(({ oldest }) => oldest[stage]));
    const [queued, connections, sessions] = [totalOf('queued'), totalOf('connections'), totalOf('sessions')];
    const spools = reports.map((report) => report.split(' ').map(Number));
    const reported = spools.reduce((sum, [batches = 0]) => sum + batches, 0);
    const spooled = Math.max(reported, files.length);
    const oldest = {
      sessions: oldestIn('sessions'),
      connections: oldestIn('connections'),
      queue: oldestIn('queue'),
      spool: earliest([...spools.map(([, since = Infinity]) => since), ...files.map(({ since }) => since)]),
    };
    const since = earliest(Object.values(oldest));
    const total = spooled + queued + connections + sessions;
    return {
      spooled,
      queued,
      connections,
      sessions,
      total,
      failed: totalOf('failed'),
      since: since === Infinity ? null : since,
      oldest,
    };
  }

  private async readShards(): Promise<{ reports: string[]; readings: ShardReading[] }> {
    const [, ...others] = await this.shards.all();
    // The first shard hears of the spools, and also takes the accounting that came to the others by syslog.
    const reports = others.length > 0 ? await this.redis.hvals(this.keys.spools) : null;
    const readings = await Promise.all(others.map((keys) => this.readShard(keys)));
    const first = await this.readShard(this.keys);
    return { reports: reports ?? first.reports, readings: [first, ...readings] };
  }

  private async readShard(keys: Keys): Promise<ShardReading> {
    const [queued, connections, sessions, failed, times, reports] = await READ.run(
      this.redis,
      [keys.stream('connections'), keys.stream('sessions'), keys.spools],
      [`${keys.shard}:${QUEUE_NAME}:`],
    );
    // The streams' times come last, and only for those that hold anything.
    const entered = times.map((time) => parseInt(time, 10));
    const oldest = {
      sessions: earliest(sessions > 0 ? entered.splice(-1) : []),
      connections: earliest(connections > 0 ? entered.splice(-1) : []),
      queue: earliest(entered),
    };
    return { queued, connections, sessions, failed, oldest, reports };
  }
}
