import { Inject, Injectable, type OnApplicationBootstrap, type OnModuleDestroy } from '@nestjs/common';
import { type Command, CommandBus } from '@nestjs/cqrs';
import { type Job, Worker } from 'bullmq';
import { Redis } from 'ioredis';
import { SETTINGS, type Settings } from '#libs/config';
import { messageOf, SECOND } from '#libs/domain';
import {
  BatchQueue,
  type Keys,
  type PackedBatch,
  QUEUE_NAME,
  type RedisClient,
  reportRedisError,
  Shards,
  type Stoppable,
  unpackBatch,
} from '#libs/queue';
import { log, persist } from '#libs/telemetry';
import { partAccounting } from './accounting/accounting-lines';
import { ApplyAccounting } from './accounting/apply-accounting';
import { measureJob } from './correlator-metrics';
import { ApplyNatLogs } from './nat-logs/apply-nat-logs';

/** Running a batch twice changes nothing, so a dead worker's job is handed on quickly, and many times if need be. */
const TAKEOVER = { lockDuration: 5 * SECOND, stalledInterval: 2 * SECOND, maxStalledCount: 100 };

function commandsFor({ name, data }: Job<PackedBatch>, shard: number): Command<void>[] {
  if (name === 'syslog') {
    const { natLogs, accounting } = partAccounting(unpackBatch(data));
    return [
      new ApplyNatLogs(natLogs, name, shard),
      ...(accounting ? [new ApplyAccounting(accounting, 'syslog')] : []),
    ];
  }
  if (name === 'flow') return [new ApplyNatLogs(unpackBatch(data), name, shard)];
  if (name === 'radius') return [new ApplyAccounting(unpackBatch(data))];
  throw new RangeError(`this release cannot read a batch of ${name}`);
}

/** Takes batches off each shard's queue and runs them as commands. */
@Injectable()
export class Workers implements OnApplicationBootstrap, OnModuleDestroy {
  private workers?: Stoppable;

  constructor(
    @Inject(SETTINGS) private readonly settings: Settings,
    @Inject(Redis) private readonly redis: RedisClient,
    private readonly shards: Shards,
    private readonly queue: BatchQueue,
    private readonly commands: CommandBus,
  ) {}

  async onApplicationBootstrap(): Promise<void> {
    await this.queue.retryFailed();
    this.workers = this.shards.follow((keys) => this.start(keys));
  }

  async onModuleDestroy(): Promise<void> {
    await this.workers?.stop();
  }

  private start(keys: Keys): Stoppable {
    const options = { ...TAKEOVER, connection: this.redis, prefix: keys.shard };
    const workers = Array.from({ length: this.settings.HB_CORRELATOR_WORKERS }, () =>
      new Worker<PackedBatch>(QUEUE_NAME, (job) => measureJob(job, () => this.run(job, keys.number)), options)
        .on('error', reportRedisError)
        .on('failed', (job, error) =>
          log.error(
            { batch: job?.id, reason: messageOf(error) },
            'A batch cannot be applied. It stays in Redis, and is tried again when a correlator starts.',
          ),
        ),
    );
    return { stop: () => Promise.all(workers.map((worker) => worker.close())) };
  }

  private async run(job: Job<PackedBatch>, shard: number): Promise<void> {
    await persist('apply a batch', async () => {
      for (const command of commandsFor(job, shard)) await this.commands.execute(command);
    });
    log.debug({ batch: job.id, channel: job.name }, 'Applied a batch');
  }
}
