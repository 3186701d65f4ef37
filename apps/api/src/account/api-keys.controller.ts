import { Body, Controller, Delete, Get, HttpCode, Param, Post, Query } from '@nestjs/common';
import { CommandBus } from '@nestjs/cqrs';
import {
  ApiCreatedResponse,
  ApiNoContentResponse,
  ApiOkResponse,
  ApiOperation,
  ApiTags,
} from '@nestjs/swagger';
import { ApiKeys } from '#libs/database';
import { Caller, type Principal, Requires, SignedIn } from '../access/rules';
import { AuditedChange } from '../audit/audited';
import { presentShortList, ShortListPaging } from '../http/paging';
import { found, Uuid } from '../http/path-id';
import { ApiProblems } from '../http/problem.dto';
import { ApiKeyList, CreatedApiKey, NewApiKey, presentKey } from './api-keys.dto';
import { CreateApiKey } from './create-api-key';

@ApiTags('Own account')
@ApiProblems()
@Controller('api/v1/auth/api-keys')
export class ApiKeysController {
  constructor(
    private readonly commands: CommandBus,
    private readonly keys: ApiKeys,
  ) {}

  @Get()
  @SignedIn()
  @ApiOperation({ summary: 'Your API keys, latest first' })
  @ApiOkResponse({ type: ApiKeyList })
  async list(@Caller() { userId }: Principal, @Query() paging: ShortListPaging): Promise<ApiKeyList> {
    return presentShortList(await this.keys.of(userId), paging, presentKey);
  }

  @Post()
  @Requires('keys.create')
  @AuditedChange('account.create-key')
  @ApiOperation({ summary: 'Make a key for a program, with some of your permissions' })
  @ApiCreatedResponse({ type: CreatedApiKey })
  async create(@Caller() caller: Principal, @Body() given: NewApiKey): Promise<CreatedApiKey> {
    const { key, token } = await this.commands.execute(new CreateApiKey(caller, given));
    return { ...presentKey(key), token };
  }

  @Delete(':id')
  @HttpCode(204)
  @SignedIn()
  @AuditedChange('account.revoke-key')
  @ApiOperation({ summary: 'Revoke one of your keys' })
  @ApiNoContentResponse()
  async revoke(@Caller() { userId }: Principal, @Param() { id }: Uuid): Promise<void> {
    found(await this.keys.revoke(userId, id), 'API key');
  }
}
