import { Module } from '@nestjs/common';
import { CqrsModule } from '@nestjs/cqrs';
import { DatabaseModule } from '#libs/database';
import { DestinationsController } from './destinations.controller';
import { ImportDestinationsHandler } from './import-destinations';
import { SaveDestinationHandler } from './save-destination';

@Module({
  imports: [CqrsModule, DatabaseModule],
  controllers: [DestinationsController],
  providers: [ImportDestinationsHandler, SaveDestinationHandler],
})
export class DestinationsModule {}
