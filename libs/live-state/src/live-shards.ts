import { Inject, Injectable } from '@nestjs/common';
import { Redis } from 'ioredis';
import { Keys, type RedisClient, Script, Shards } from '#libs/queue';
import { OpenConnections } from './open-connections';
import { ShardWriter } from './shard-writer';

export interface LiveShard {
  writer: ShardWriter;
  open: OpenConnections;
}

const RAISE_FIELDS = new Script<null>(`#!lua flags=allow-oom
for field, value in pairs(cjson.decode(ARGV[1])) do
  if tonumber(redis.call('HGET', KEYS[1], field) or 0) < tonumber(value) then redis.call('HSET', KEYS[1], field, value) end
end
`);

/** The open connections of each shard, and their writer. */
@Injectable()
export class LiveShards {
  private readonly made: LiveShard[] = [];

  constructor(
    @Inject(Redis) private readonly redis: RedisClient,
    private readonly keys: Keys,
    private readonly shards: Shards,
    /** Shared with the sessions, which are all on the first shard. */
    private readonly firstWriter: ShardWriter,
  ) {}

  at(shard: number): LiveShard {
    return (this.made[shard] ??= this.make(this.keys.ofShard(shard)));
  }

  /** A device may have moved. Its new shard must know what this one purged, to send the closes after it at once. */
  async sharePurged(from: Keys): Promise<void> {
    const others = this.shards.known.filter(({ number }) => number !== from.number);
    if (others.length === 0) return;
    const marks = JSON.stringify(await this.redis.hgetall(from.purgedThrough));
    await Promise.all(others.map((keys) => RAISE_FIELDS.run(this.redis, [keys.purgedThrough], [marks])));
  }

  private make(keys: Keys): LiveShard {
    const writer = keys.number === 0 ? this.firstWriter : new ShardWriter(this.redis, keys);
    return { writer, open: new OpenConnections(this.redis, keys, writer) };
  }
}
