import { Inject, Injectable } from '@nestjs/common';
import { Queue } from 'bullmq';
import { Redis } from 'ioredis';
import type { Channel } from '#libs/domain';
import { type Batch, packBatch, type PackedBatch } from './batch';
import { Keys, QUEUE_NAME } from './keys';
import { reportRedisError } from './redis';
import type { RedisClient } from './redis-client';
import { partsByShard } from './shard-routing';
import { Shards } from './shards';

@Injectable()
export class BatchQueue {
  private readonly queues: Queue<PackedBatch>[] = [];

  constructor(
    @Inject(Redis) private readonly redis: RedisClient,
    private readonly keys: Keys,
    private readonly shards: Shards = new Shards(redis, keys),
  ) {
    // Now, so that the first batch need not wait for it.
    this.queueOf(0);
  }

  /** Safe to repeat: the correlator applies a batch id once. A job that fails is kept, payload and all. */
  async add(channel: Channel, batch: Batch): Promise<void> {
    await Promise.all(
      partsByShard(batch).map(async ([shard, part]) => {
        await this.shards.open(shard + 1);
        await this.queueOf(shard).add(channel, packBatch(part), { jobId: part.id, removeOnComplete: true });
      }),
    );
  }

  /** Gives jobs that were set aside another turn, as a newer release may read them. */
  async retryFailed(): Promise<void> {
    for (const { number } of await this.shards.all())
      await this.queueOf(number).retryJobs({ state: 'failed' });
  }

  private queueOf(shard: number): Queue<PackedBatch> {
    return (this.queues[shard] ??= new Queue<PackedBatch>(QUEUE_NAME, {
      connection: this.redis,
      prefix: this.keys.ofShard(shard).shard,
    }).on('error', reportRedisError));
  }
}
