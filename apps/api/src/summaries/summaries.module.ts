import { Module } from '@nestjs/common';
import { CqrsModule } from '@nestjs/cqrs';
import { SearchModule } from '../search/search.module';
import { SubscribersController } from './subscribers.controller';
import { SummariesController } from './summaries.controller';

@Module({ imports: [CqrsModule, SearchModule], controllers: [SubscribersController, SummariesController] })
export class SummariesModule {}
