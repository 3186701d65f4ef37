import { Module, type OnApplicationShutdown } from '@nestjs/common';
import { DataSource } from 'typeorm';
import { PROCESS_NAME, serverUrl, SETTINGS, type Settings } from '#libs/config';
import { GivenAnswers } from './access/given-answers';
import { SignIns } from './access/sign-ins';
import { Users } from './access/users';
import { ConnectionWriter } from './connections/connection-writer';
import { ActivityLog } from './devices/activity-log';
import { Devices } from './devices/devices';
import { openDatabase } from './open-database';
import { Partitions } from './partitions';
import { SessionWriter } from './sessions/session-writer';

const repositories = [ActivityLog, ConnectionWriter, Devices, GivenAnswers, SessionWriter, SignIns, Users];

@Module({
  providers: [
    {
      provide: DataSource,
      inject: [SETTINGS, PROCESS_NAME],
      useFactory: (settings: Settings, name: string) =>
        openDatabase(serverUrl(settings, 'DATABASE_URL'), name),
    },
    Partitions,
    ...repositories,
  ],
  exports: [DataSource, ...repositories],
})
export class DatabaseModule implements OnApplicationShutdown {
  constructor(private readonly database: DataSource) {}

  /** The last phase, after whatever stops in `onModuleDestroy` has finished its work. */
  async onApplicationShutdown(): Promise<void> {
    await this.database.destroy();
  }
}
