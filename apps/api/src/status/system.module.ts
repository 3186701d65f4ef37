import { Inject, Module, type OnModuleInit } from '@nestjs/common';
import { DataSource } from 'typeorm';
import { SETTINGS, type Settings } from '#libs/config';
import { DatabaseModule, MaintenanceRuns, Volumes } from '#libs/database';
import { volumeStates } from '#libs/maintenance';
import { readDatabase, RedisReader } from '#libs/monitoring';
import { DISK_READINGS, reportMetrics } from '#libs/telemetry';
import { DEVICE_READINGS, readDevices } from './metrics/devices';
import { DATABASE_READINGS, REDIS_READINGS } from './metrics/pipeline';
import { MAINTENANCE_READINGS, privateDisks, VOLUME_READINGS } from './metrics/storage';
import { SystemController } from './system.controller';

/** The API speaks for the whole installation, so each of its replicas reports the same figures. */
@Module({ imports: [DatabaseModule], controllers: [SystemController], providers: [RedisReader] })
export class SystemModule implements OnModuleInit {
  constructor(
    @Inject(SETTINGS) private readonly settings: Settings,
    private readonly redis: RedisReader,
    private readonly database: DataSource,
    private readonly runs: MaintenanceRuns,
    private readonly volumes: Volumes,
  ) {}

  onModuleInit(): void {
    reportMetrics(() => this.redis.read(), REDIS_READINGS);
    reportMetrics(() => readDatabase(this.database.manager), DATABASE_READINGS);
    reportMetrics(() => readDevices(this.database), DEVICE_READINGS);
    reportMetrics(() => this.runs.latestRoutine(), MAINTENANCE_READINGS);
    reportMetrics(() => volumeStates(this.volumes), VOLUME_READINGS);
    reportMetrics(() => privateDisks(this.settings), DISK_READINGS);
  }
}
