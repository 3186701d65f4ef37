import { Body, Controller, Delete, Get, HttpCode, Param, Patch, Post, Query } from '@nestjs/common';
import { CommandBus } from '@nestjs/cqrs';
import {
  ApiCreatedResponse,
  ApiNoContentResponse,
  ApiOkResponse,
  ApiOperation,
  ApiTags,
} from '@nestjs/swagger';
import { type Role, Roles } from '#libs/database';
import { ALL_PERMISSIONS, PERMISSIONS } from '#libs/domain';
import { AnyCaller, Caller, type Principal, Requires, RequiresAny } from '../access/rules';
import { AuditedChange } from '../audit/audited';
import { presentShortList, ShortListPaging } from '../http/paging';
import { found, NumberId } from '../http/path-id';
import { ApiProblems } from '../http/problem.dto';
import { DeleteRole, SaveRole } from './change-roles';
import { NewRole, PermissionList, presentRole, RoleChange, RoleItem, RoleList } from './roles.dto';

/** An id says little once its role is gone. */
const NAMING = { details: ({ name }: Pick<Role, 'name'>): object => ({ name }) };

@ApiTags('Roles')
@ApiProblems()
@Controller('api/v1')
export class RolesController {
  constructor(
    private readonly commands: CommandBus,
    private readonly roles: Roles,
  ) {}

  @Get('permissions')
  @AnyCaller()
  @ApiOperation({ summary: 'Every permission that a role or an API key can have' })
  @ApiOkResponse({ type: PermissionList })
  permissions(@Query() paging: ShortListPaging): PermissionList {
    return presentShortList(ALL_PERMISSIONS, paging, (name) => ({ name, ...PERMISSIONS[name] }));
  }

  @Get('roles')
  @RequiresAny('roles.manage', 'users.manage')
  @ApiOperation({ summary: 'The roles, oldest first' })
  @ApiOkResponse({ type: RoleList })
  async list(@Query() paging: ShortListPaging): Promise<RoleList> {
    const counts = await this.roles.userCounts();
    return presentShortList(await this.roles.all(), paging, (role) => presentRole(role, counts));
  }

  @Get('roles/:id')
  @RequiresAny('roles.manage', 'users.manage')
  @ApiOperation({ summary: 'One role' })
  @ApiOkResponse({ type: RoleItem })
  async read(@Param() { id }: NumberId): Promise<RoleItem> {
    return this.present(found(await this.roles.withId(id), 'role'));
  }

  @Post('roles')
  @Requires('roles.manage')
  @AuditedChange('roles.create')
  @ApiOperation({ summary: 'Add a role, of permissions that you hold' })
  @ApiCreatedResponse({ type: RoleItem })
  async create(@Caller() caller: Principal, @Body() role: NewRole): Promise<RoleItem> {
    return this.present(await this.commands.execute(new SaveRole(caller, null, role)));
  }

  @Patch('roles/:id')
  @Requires('roles.manage')
  @AuditedChange('roles.change', NAMING)
  @ApiOperation({ summary: 'Change the fields given, with effect at once' })
  @ApiOkResponse({ type: RoleItem })
  async change(
    @Caller() caller: Principal,
    @Param() { id }: NumberId,
    @Body() change: RoleChange,
  ): Promise<RoleItem> {
    return this.present(await this.commands.execute(new SaveRole(caller, id, change)));
  }

  /** The result is for the audit entry: a 204 has no body. */
  @Delete('roles/:id')
  @HttpCode(204)
  @Requires('roles.manage')
  @AuditedChange('roles.delete', NAMING)
  @ApiOperation({ summary: 'Delete a role that nobody has' })
  @ApiNoContentResponse()
  remove(@Caller() caller: Principal, @Param() { id }: NumberId): Promise<Role> {
    return this.commands.execute(new DeleteRole(caller, id));
  }

  private async present(role: Role): Promise<RoleItem> {
    return presentRole(role, await this.roles.userCounts());
  }
}
