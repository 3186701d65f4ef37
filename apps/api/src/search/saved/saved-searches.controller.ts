import { Body, Controller, Delete, Get, HttpCode, Param, Patch, Post, Query } from '@nestjs/common';
import { CommandBus } from '@nestjs/cqrs';
import {
  ApiCreatedResponse,
  ApiNoContentResponse,
  ApiOkResponse,
  ApiOperation,
  ApiTags,
} from '@nestjs/swagger';
import { SavedSearches } from '#libs/database';
import { Caller, type Principal, Requires } from '../../access/rules';
import { AuditedChange } from '../../audit/audited';
import { presentShortList, ShortListPaging } from '../../http/paging';
import { found, NumberId } from '../../http/path-id';
import { ApiProblems } from '../../http/problem.dto';
import { SaveSearch } from './save-search';
import {
  NewSavedSearch,
  presentSavedSearch,
  SavedSearchChanges,
  SavedSearchItem,
  SavedSearchList,
} from './saved-searches.dto';

@ApiTags('Search')
@ApiProblems()
@Controller('api/v1/saved-searches')
export class SavedSearchesController {
  constructor(
    private readonly commands: CommandBus,
    private readonly searches: SavedSearches,
  ) {}

  @Get()
  @Requires('search.run')
  @ApiOperation({ summary: "One's own saved searches, by name" })
  @ApiOkResponse({ type: SavedSearchList })
  async list(@Caller() { userId }: Principal, @Query() paging: ShortListPaging): Promise<SavedSearchList> {
    return presentShortList(await this.searches.of(userId), paging, presentSavedSearch);
  }

  @Post()
  @Requires('search.run')
  @AuditedChange('saved-searches.create')
  @ApiOperation({ summary: 'Save a search' })
  @ApiCreatedResponse({ type: SavedSearchItem })
  async create(@Caller() { userId }: Principal, @Body() fields: NewSavedSearch): Promise<SavedSearchItem> {
    return presentSavedSearch(await this.commands.execute(new SaveSearch(userId, { fields })));
  }

  @Patch(':id')
  @Requires('search.run')
  @AuditedChange('saved-searches.update')
  @ApiOperation({ summary: 'Change the given fields of a saved search' })
  @ApiOkResponse({ type: SavedSearchItem })
  async change(
    @Caller() { userId }: Principal,
    @Param() { id }: NumberId,
    @Body() fields: SavedSearchChanges,
  ): Promise<SavedSearchItem> {
    return presentSavedSearch(await this.commands.execute(new SaveSearch(userId, { id, fields })));
  }

  @Delete(':id')
  @HttpCode(204)
  @Requires('search.run')
  @AuditedChange('saved-searches.delete')
  @ApiOperation({ summary: 'Delete a saved search' })
  @ApiNoContentResponse()
  async remove(@Caller() { userId }: Principal, @Param() { id }: NumberId): Promise<void> {
    found(await this.searches.remove(userId, id), 'saved search');
  }
}
