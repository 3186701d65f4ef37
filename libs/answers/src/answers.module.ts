import { Module } from '@nestjs/common';
import { CqrsModule } from '@nestjs/cqrs';
import { DatabaseModule } from '#libs/database';
import { LiveRecords } from '#libs/live-state';
import { LookUpHandler } from './lookup/look-up';
import { SearchConnectionsHandler } from './search/search-connections';
import { SearchSessionsHandler } from './search/search-sessions';

@Module({
  imports: [CqrsModule, DatabaseModule],
  providers: [LiveRecords, LookUpHandler, SearchConnectionsHandler, SearchSessionsHandler],
})
export class AnswersModule {}
