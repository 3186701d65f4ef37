import { Module } from '@nestjs/common';
import { CqrsModule } from '@nestjs/cqrs';
import { DatabaseModule } from '#libs/database';
import { SaveSearchHandler } from './saved/save-search';
import { SavedSearchesController } from './saved/saved-searches.controller';
import { ReadSearchOptionsHandler } from './search-options';
import { SearchTurns } from './search-turns';
import { SearchController } from './search.controller';

@Module({
  imports: [CqrsModule, DatabaseModule],
  controllers: [SearchController, SavedSearchesController],
  providers: [ReadSearchOptionsHandler, SaveSearchHandler, SearchTurns],
  exports: [SearchTurns],
})
export class SearchModule {}
