import { Inject, Injectable, type OnApplicationBootstrap, type OnModuleDestroy } from '@nestjs/common';
import { Queue, Worker } from 'bullmq';
import { Redis } from 'ioredis';
import { SETTINGS, type Settings } from '#libs/config';
import { Exports } from '#libs/database';
import { messageOf, SECOND } from '#libs/domain';
import { Keys, openRedis, type RedisClient, reportRedisError } from '#libs/queue';
import { Repeater, warnOccasionally } from '#libs/telemetry';
import { ExportStore } from '../export-store';
import { RUNNING_AT_ONCE } from '../limits';
import { ExportRunner } from './export-runner';

const QUEUE = 'exports';
/** The record counts the crashes, so BullMQ need never give up. */
const TAKEOVER = { lockDuration: 10 * SECOND, stalledInterval: 2 * SECOND, maxStalledCount: 1000 };
const TIDY_EVERY = 5 * SECOND;

/**
 * A job is only a turn to run: the export itself is its row in PostgreSQL. Every unfinished one is offered again
 * and again under its own id, so a job that Redis lost, or never got, is soon back.
 */
@Injectable()
export class ExportQueue implements OnApplicationBootstrap, OnModuleDestroy {
  private readonly queue: Queue;
  private started?: { connection: RedisClient; worker: Worker; tidying: Repeater };

  constructor(
    @Inject(SETTINGS) private readonly settings: Settings,
    @Inject(Redis) redis: RedisClient,
    private readonly keys: Keys,
    private readonly records: Exports,
    private readonly store: ExportStore,
    private readonly runner: ExportRunner,
  ) {
    this.queue = new Queue(QUEUE, { connection: redis, prefix: keys.exports }).on('error', reportRedisError);
  }

  async offer(id: string): Promise<void> {
    await this.queue
      .add('export', null, { jobId: id, removeOnComplete: true, removeOnFail: true })
      .catch(reportRedisError);
  }

  async onApplicationBootstrap(): Promise<void> {
    const connection = await openRedis(this.settings, 'waits');
    const options = { ...TAKEOVER, connection, prefix: this.keys.exports, concurrency: RUNNING_AT_ONCE };
    const worker = new Worker(QUEUE, ({ id = '' }) => this.runner.run(id), options)
      .on('error', reportRedisError)
      .on('failed', (_, error) =>
        warnOccasionally('export', `Cannot run an export, and will try again: ${messageOf(error)}`),
      );
    const tidying = new Repeater('look after the exports', TIDY_EVERY, async () => {
      for (const { id } of await this.records.unfinished()) await this.offer(id);
      await this.store.sweep();
    });
    this.started = { connection, worker, tidying };
  }

  async onModuleDestroy(): Promise<void> {
    if (!this.started) return;
    const { connection, worker, tidying } = this.started;
    // An orderly close frees the jobs at once, but would wait for a Redis that is away.
    await Promise.all([worker.close(connection.status !== 'ready'), this.runner.stop(), tidying.stop()]);
    connection.disconnect();
  }
}
