import { Module } from '@nestjs/common';
import { CqrsModule } from '@nestjs/cqrs';
import { DatabaseModule, RulePublisherModule } from '#libs/database';
import { DeleteDeviceHandler, SaveDeviceHandler } from './change-devices';
import { DevicesController } from './devices.controller';
import { ListUnknownSendersHandler } from './list-unknown-senders';
import { DeviceViews } from './read-devices';
import { ReadSetupHandler } from './read-setup';

@Module({
  imports: [CqrsModule, DatabaseModule, RulePublisherModule],
  controllers: [DevicesController],
  providers: [
    DeleteDeviceHandler,
    DeviceViews,
    ListUnknownSendersHandler,
    ReadSetupHandler,
    SaveDeviceHandler,
  ],
})
export class DevicesModule {}
