import { Injectable } from '@nestjs/common';
import { Queue } from 'bullmq';
import { Redis } from 'ioredis';
import type { Channel } from '#libs/domain';
import { type Batch, packBatch, type PackedBatch } from './batch';
import { Keys, QUEUE_NAME } from './keys';
import { reportRedisError } from './redis';

@Injectable()
export class BatchQueue {
  private readonly queue: Queue<PackedBatch>;

  constructor(redis: Redis, keys: Keys) {
    this.queue = new Queue<PackedBatch>(QUEUE_NAME, { connection: redis, prefix: keys.shard });
    this.queue.on('error', reportRedisError);
  }

  /** Safe to repeat: the correlator applies a batch id once. A job that fails is kept, payload and all. */
  async add(channel: Channel, batch: Batch): Promise<void> {
    await this.queue.add(channel, packBatch(batch), { jobId: batch.id, removeOnComplete: true });
  }

  /** Gives jobs that were set aside another turn, as a newer release may read them. */
  async retryFailed(): Promise<void> {
    await this.queue.retryJobs({ state: 'failed' });
  }
}
