import { Inject, Injectable } from '@nestjs/common';
import { Redis } from 'ioredis';
import { SETTINGS, type Settings } from '#libs/config';
import { Keys, QUEUE_NAME } from './keys';
import { Script } from './redis';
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
    private readonly redis: Redis,
    private readonly keys: Keys,
    /** Without them, spools count only as their agents report them. */
    @Inject(SETTINGS) private readonly settings?: Settings,
  ) {}

  async read(): Promise<BacklogState> {
    // The disk first, the way batches move. It tells of a spool whose agent is dead, or has yet to reach Redis.
    const files = this.settings ? spoolDirectories(this.settings).flatMap(spoolFilesIn) : [];
    const [queued, connections, sessions, failed, times, reports] = await READ.run(
      this.redis,
      [this.keys.stream('connections'), this.keys.stream('sessions'), this.keys.spools],
      [`${this.keys.shard}:${QUEUE_NAME}:`],
    );
    const spools = reports.map((report) => report.split(' ').map(Number));
    const reported = spools.reduce((sum, [batches = 0]) => sum + batches, 0);
    const spooled = Math.max(reported, files.length);
    // The streams' times come last, and only for those that hold anything.
    const entered = times.map((time) => parseInt(time, 10));
    const oldest = {
      sessions: earliest(sessions > 0 ? entered.splice(-1) : []),
      connections: earliest(connections > 0 ? entered.splice(-1) : []),
      queue: earliest(entered),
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
      failed,
      since: since === Infinity ? null : since,
      oldest,
    };
  }
}
