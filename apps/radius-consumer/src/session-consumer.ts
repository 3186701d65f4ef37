import { Inject, Injectable } from '@nestjs/common';
import { Redis } from 'ioredis';
import { DataSource } from 'typeorm';
import { SETTINGS, type Settings } from '#libs/config';
import { ActivityLog, SessionWriter, writePortBlocks } from '#libs/database';
import type { ReceivedAccounting } from '#libs/domain';
import { Keys, type RedisClient, StreamConsumer, type StreamEntry } from '#libs/queue';

@Injectable()
export class SessionConsumer extends StreamConsumer {
  constructor(
    @Inject(Redis) redis: RedisClient,
    keys: Keys,
    @Inject(SETTINGS) settings: Settings,
    activity: ActivityLog,
    private readonly writer: SessionWriter,
    private readonly database: DataSource,
  ) {
    super('sessions', redis, keys, settings, activity);
  }

  protected async store(entries: StreamEntry[]): Promise<void> {
    await this.writer.write(
      entries.flatMap(({ lines }) => lines.map((line) => JSON.parse(line) as ReceivedAccounting)),
    );
    await writePortBlocks(
      this.database.manager,
      entries.flatMap(({ blocks }) => blocks),
    );
  }
}
