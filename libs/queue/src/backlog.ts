import { Injectable } from '@nestjs/common';
import { Redis } from 'ioredis';
import { Keys, QUEUE_NAME } from './keys';
import { Script } from './redis';

export interface BacklogState {
  /** Batches at each stage. */
  queued: number;
  connections: number;
  sessions: number;
  total: number;
  /** Jobs that the correlator could not apply. They wait for an operator, so they are not backlog. */
  failed: number;
  /** When the longest-waiting batch entered its stage. */
  since: number | null;
}

// One script, so that a batch moving from the queue to a stream is never missed in both.
// It reads BullMQ's own lists, which its client cannot do atomically with ours.
const READ = new Script<[number, number, number, number, string[]]>(`
local queue, times, queued = ARGV[1], {}, 0
for _, list in ipairs({'wait', 'paused', 'active'}) do
  queued = queued + redis.call('LLEN', queue .. list)
  local id = redis.call('LINDEX', queue .. list, -1)
  local time = id and redis.call('HGET', queue .. id, 'timestamp')
  if time then table.insert(times, time) end
end
for _, stream in ipairs(KEYS) do
  if redis.call('XLEN', stream) > 0 then table.insert(times, redis.call('XRANGE', stream, '-', '+', 'COUNT', 1)[1][1]) end
end
return {queued, redis.call('XLEN', KEYS[1]), redis.call('XLEN', KEYS[2]), redis.call('ZCARD', queue .. 'failed'), times}
`);

@Injectable()
export class Backlog {
  constructor(
    private readonly redis: Redis,
    private readonly keys: Keys,
  ) {}

  async read(): Promise<BacklogState> {
    const [queued, connections, sessions, failed, times] = await READ.run(
      this.redis,
      [this.keys.stream('connections'), this.keys.stream('sessions')],
      [`${this.keys.shard}:${QUEUE_NAME}:`],
    );
    const since = times.length === 0 ? null : Math.min(...times.map((time) => parseInt(time, 10)));
    return { queued, connections, sessions, total: queued + connections + sessions, failed, since };
  }
}
