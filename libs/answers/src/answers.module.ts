import { Module } from '@nestjs/common';
import { DatabaseModule } from '#libs/database';
import { LiveRecords } from '#libs/live-state';
import { Lookups } from './lookup/lookups';
import { ConnectionSearch } from './search/connection-search';

@Module({
  imports: [DatabaseModule],
  providers: [LiveRecords, Lookups, ConnectionSearch],
  exports: [Lookups, ConnectionSearch],
})
export class AnswersModule {}
