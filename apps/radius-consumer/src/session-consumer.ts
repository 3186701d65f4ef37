import { Inject, Injectable } from '@nestjs/common';
import { Redis } from 'ioredis';
import { SETTINGS, type Settings } from '#libs/config';
import { ActivityLog, SessionWriter } from '#libs/database';
import type { ReceivedAccounting } from '#libs/domain';
import { Keys, StreamConsumer, type StreamEntry } from '#libs/queue';

@Injectable()
export class SessionConsumer extends StreamConsumer {
  constructor(
    redis: Redis,
    keys: Keys,
    @Inject(SETTINGS) settings: Settings,
    activity: ActivityLog,
    private readonly writer: SessionWriter,
  ) {
    super('sessions', redis, keys, settings, activity);
  }

  protected store(entries: StreamEntry[]): Promise<void> {
    return this.writer.write(
      entries.flatMap(({ lines }) => lines.map((line) => JSON.parse(line) as ReceivedAccounting)),
    );
  }
}
