import { Module } from '@nestjs/common';
import { CqrsModule } from '@nestjs/cqrs';
import { DatabaseModule } from '#libs/database';
import { HoldsController } from './holds.controller';
import { MaintenanceController } from './maintenance.controller';
import { RequestRunHandler } from './request-run';
import { StorageController } from './storage.controller';
import { VolumesController } from './volumes.controller';

@Module({
  imports: [CqrsModule, DatabaseModule],
  controllers: [HoldsController, MaintenanceController, StorageController, VolumesController],
  providers: [RequestRunHandler],
})
export class StorageModule {}
