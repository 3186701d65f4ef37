import { Body, Controller, Delete, Get, HttpCode, Param, Patch, Post, Query } from '@nestjs/common';
import { CommandBus } from '@nestjs/cqrs';
import {
  ApiCreatedResponse,
  ApiNoContentResponse,
  ApiOkResponse,
  ApiOperation,
  ApiTags,
} from '@nestjs/swagger';
import { pageOf, Users } from '#libs/database';
import { Caller, type Principal, Requires } from '../access/rules';
import { AuditedChange } from '../audit/audited';
import { IdPaging, positionOfId, presentPage } from '../http/paging';
import { found, NumberId } from '../http/path-id';
import { ApiProblems } from '../http/problem.dto';
import { ChangeUser } from './change-user';
import { CreateUser } from './create-user';
import { DeleteUser } from './delete-user';
import { NewUser, presentUser, UserChange, UserItem, UserList } from './users.dto';

/** An id says little once its user is gone. */
const NAMING = { details: ({ username }: UserItem): object => ({ username }) };

@ApiTags('Users')
@ApiProblems()
@Controller('api/v1/users')
export class UsersController {
  constructor(
    private readonly commands: CommandBus,
    private readonly users: Users,
  ) {}

  @Get()
  @Requires('users.manage')
  @ApiOperation({ summary: 'The users, oldest first' })
  @ApiOkResponse({ type: UserList })
  async list(@Query() { limit, cursor }: IdPaging): Promise<UserList> {
    const users = await this.users.list(Number(cursor?.tie ?? 0), limit + 1);
    return presentPage(pageOf(users, limit, positionOfId), presentUser);
  }

  @Get(':id')
  @Requires('users.manage')
  @ApiOperation({ summary: 'One user' })
  @ApiOkResponse({ type: UserItem })
  async read(@Param() { id }: NumberId): Promise<UserItem> {
    return presentUser(found(await this.users.withId(id), 'user'));
  }

  @Post()
  @Requires('users.manage')
  @AuditedChange('users.create')
  @ApiOperation({ summary: 'Add a user, who can sign in at once' })
  @ApiCreatedResponse({ type: UserItem })
  async create(@Caller() caller: Principal, @Body() given: NewUser): Promise<UserItem> {
    return presentUser(await this.commands.execute(new CreateUser(caller, given)));
  }

  @Patch(':id')
  @Requires('users.manage')
  @AuditedChange('users.change', NAMING)
  @ApiOperation({ summary: 'Change the fields given, with effect at once' })
  @ApiOkResponse({ type: UserItem })
  async change(
    @Caller() caller: Principal,
    @Param() { id }: NumberId,
    @Body() change: UserChange,
  ): Promise<UserItem> {
    return presentUser(await this.commands.execute(new ChangeUser(caller, id, change)));
  }

  /** The result is for the audit entry: a 204 has no body. */
  @Delete(':id')
  @HttpCode(204)
  @Requires('users.manage')
  @AuditedChange('users.delete', NAMING)
  @ApiOperation({ summary: 'Delete a user, with their sign-ins and keys. Their audit entries stay' })
  @ApiNoContentResponse()
  async remove(@Caller() caller: Principal, @Param() { id }: NumberId): Promise<UserItem> {
    return presentUser(await this.commands.execute(new DeleteUser(caller, id)));
  }
}
