/*
 * The one way the live state changes: read, decide in TypeScript, then write everything in one script.
 *
 * Writers take turns through a lease, because two batches often hold the two halves of one connection.
 * The commit checks that the lease is still ours, so a worker that froze and woke cannot write what it
 * decided on an old reading. The same script marks the batch, so a job that runs again changes nothing.
 * Parsing happens outside the turn.
 */
import { randomUUID } from 'node:crypto';
import { setTimeout as sleep } from 'node:timers/promises';
import { Inject, Injectable } from '@nestjs/common';
import { Redis } from 'ioredis';
import { SECOND } from '#libs/domain';
import { Keys, type RedisClient, Script } from '#libs/queue';
import { Change } from './change';

const LEASE = 5 * SECOND;
/** A job runs again within seconds of its worker's death; this many batches take the best part of an hour. */
const BATCHES_REMEMBERED = 50_000;

const BEGIN = new Script<'applied' | 'busy' | 'yours'>(`
if ARGV[2] ~= '' and redis.call('ZSCORE', KEYS[2], ARGV[2]) then return 'applied' end
local holder = redis.call('GET', KEYS[1])
if holder and holder ~= ARGV[1] then return 'busy' end
redis.call('SET', KEYS[1], ARGV[1], 'PX', ${LEASE})
return 'yours'
`);

// Scripts do not roll back. Redis refuses for lack of memory only at a script's first write, so what
// comes after the DEL runs whole; the entry goes first, so that no failure could leave a record nowhere.
const COMMIT = new Script<0 | 1>(`
if redis.call('GET', KEYS[1]) ~= ARGV[1] then return 0 end
redis.call('DEL', KEYS[1])
if #ARGV > 4 then redis.call('XADD', ARGV[5], '*', unpack(ARGV, 6)) end
local call, commands, unindexed, indexed = redis.call, unpack(cmsgpack.unpack(ARGV[4]))
for _, command in ipairs(commands) do call(unpack(command)) end
for i = 1, #unindexed, 2 do call('HDEL', unindexed[i], unindexed[i + 1]) end
for i = 1, #indexed, 2 do call('HSET', indexed[i], indexed[i + 1], '') end
if ARGV[2] ~= '' then
  redis.call('ZADD', KEYS[2], ARGV[3], ARGV[2])
  redis.call('ZREMRANGEBYRANK', KEYS[2], 0, -${BATCHES_REMEMBERED + 1})
end
return 1
`);

@Injectable()
export class ShardWriter {
  private lastInLine: Promise<unknown> = Promise.resolve();

  constructor(
    @Inject(Redis) private readonly redis: RedisClient,
    private readonly keys: Keys,
  ) {}

  /** Applies what `decide` puts into the change, once for each batch id. `decide` may be called again. */
  write(batchId: string | null, decide: (change: Change) => Promise<void>): Promise<void> {
    const written = this.lastInLine.then(() => this.writeInTurn(batchId ?? '', decide));
    this.lastInLine = written.catch(() => undefined);
    return written;
  }

  private async writeInTurn(batchId: string, decide: (change: Change) => Promise<void>): Promise<void> {
    const keys = [this.keys.turn, this.keys.appliedBatches];
    for (;;) {
      const token = randomUUID();
      const turn = await BEGIN.run(this.redis, keys, [token, batchId]);
      if (turn === 'applied') return;
      if (turn === 'busy') {
        await sleep(2);
        continue;
      }
      const change = new Change(this.keys);
      try {
        await decide(change);
      } catch (error) {
        await COMMIT.run(this.redis, keys, [token, '', 0, new Change(this.keys).packed()]);
        throw error;
      }
      const args = [token, batchId, Date.now(), change.packed(), ...change.entry];
      if (await COMMIT.run(this.redis, keys, args)) return;
    }
  }
}
