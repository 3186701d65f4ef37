import { Inject, Injectable } from '@nestjs/common';
import { Redis } from 'ioredis';
import { DataSource } from 'typeorm';
import { SETTINGS, type Settings } from '#libs/config';
import { ActivityLog, ConnectionWriter, DestinationPolicy, writePortBlocks } from '#libs/database';
import { parseRecordLine } from '#libs/domain';
import { Keys, type RedisClient, Shards, StreamConsumer, type StreamEntry } from '#libs/queue';

@Injectable()
export class ConnectionConsumer extends StreamConsumer {
  constructor(
    @Inject(Redis) redis: RedisClient,
    keys: Keys,
    shards: Shards,
    @Inject(SETTINGS) settings: Settings,
    activity: ActivityLog,
    private readonly writer: ConnectionWriter,
    private readonly destinations: DestinationPolicy,
    private readonly database: DataSource,
  ) {
    super('connections', redis, keys, settings, activity, shards);
  }

  protected async store(entries: StreamEntry[]): Promise<void> {
    const records = entries.flatMap(({ lines }) => lines.map(parseRecordLine));
    await this.writer.write(await this.destinations.apply(records));
    await writePortBlocks(
      this.database.manager,
      entries.flatMap(({ blocks }) => blocks),
    );
  }
}
