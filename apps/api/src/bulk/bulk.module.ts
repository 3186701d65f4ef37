import { Module } from '@nestjs/common';
import { CqrsModule } from '@nestjs/cqrs';
import { DatabaseModule } from '#libs/database';
import { BulkResults } from './bulk-results';
import { BulkRunner } from './bulk-runner';
import { BulkController } from './bulk.controller';
import { StartBulkHandler } from './start-bulk';

@Module({
  imports: [CqrsModule, DatabaseModule],
  controllers: [BulkController],
  providers: [BulkResults, BulkRunner, StartBulkHandler],
})
export class BulkModule {}
