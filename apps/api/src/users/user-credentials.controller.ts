import { Body, Controller, Delete, Get, HttpCode, Param, Post, Query } from '@nestjs/common';
import { CommandBus } from '@nestjs/cqrs';
import { ApiNoContentResponse, ApiOkResponse, ApiOperation, ApiTags } from '@nestjs/swagger';
import { ApiKeys, NO_TOTP, SignIns, Users } from '#libs/database';
import { Caller, type Principal, Requires } from '../access/rules';
import { ApiKeyList, presentKey } from '../account/api-keys.dto';
import { presentSignIn, SignInList } from '../account/sign-ins.dto';
import { AuditedChange } from '../audit/audited';
import { presentShortList, ShortListPaging } from '../http/paging';
import { found, NumberId } from '../http/path-id';
import { ApiProblems } from '../http/problem.dto';
import { ResetPassword } from './reset-password';
import { UserRules } from './user-rules';
import { GeneratedPassword, PasswordReset, UserAndCredential } from './users.dto';

@ApiTags('Users')
@ApiProblems()
@Controller('api/v1/users/:id')
export class UserCredentialsController {
  constructor(
    private readonly commands: CommandBus,
    private readonly rules: UserRules,
    private readonly users: Users,
    private readonly signIns: SignIns,
    private readonly keys: ApiKeys,
  ) {}

  @Post('password')
  @HttpCode(200)
  @Requires('users.manage')
  @AuditedChange('users.reset-password')
  @ApiOperation({ summary: "Reset another user's password. It ends their sign-ins, and lifts a lock-out" })
  @ApiOkResponse({ type: GeneratedPassword })
  async resetPassword(
    @Caller() caller: Principal,
    @Param() { id }: NumberId,
    @Body() { password }: PasswordReset,
  ): Promise<GeneratedPassword> {
    return { password: await this.commands.execute(new ResetPassword(caller, id, password)) };
  }

  @Delete('totp')
  @HttpCode(204)
  @Requires('users.manage')
  @AuditedChange('users.remove-totp')
  @ApiOperation({
    summary: "Remove another user's authenticator, as after a lost phone. It ends their sign-ins",
  })
  @ApiNoContentResponse()
  async removeTotp(@Caller() caller: Principal, @Param() { id }: NumberId): Promise<void> {
    await this.rules.otherThan(caller, id);
    await this.users.update(id, NO_TOTP);
    await this.signIns.endAll(id);
  }

  @Get('sign-ins')
  @Requires('users.manage')
  @ApiOperation({ summary: "A user's sign-ins, latest first" })
  @ApiOkResponse({ type: SignInList })
  async listSignIns(
    @Caller() caller: Principal,
    @Param() { id }: NumberId,
    @Query() paging: ShortListPaging,
  ): Promise<SignInList> {
    found(await this.users.withId(id), 'user');
    return presentShortList(await this.signIns.of(id), paging, (signIn) => presentSignIn(signIn, caller));
  }

  @Delete('sign-ins')
  @HttpCode(204)
  @Requires('users.manage')
  @AuditedChange('users.end-sign-ins')
  @ApiOperation({ summary: "End all of a user's sign-ins" })
  @ApiNoContentResponse()
  async endSignIns(@Caller() caller: Principal, @Param() { id }: NumberId): Promise<void> {
    await this.rules.managedBy(caller, id);
    await this.signIns.endAll(id);
  }

  @Delete('sign-ins/:credentialId')
  @HttpCode(204)
  @Requires('users.manage')
  @AuditedChange('users.end-sign-in')
  @ApiOperation({ summary: "End one of a user's sign-ins" })
  @ApiNoContentResponse()
  async endSignIn(
    @Caller() caller: Principal,
    @Param() { id, credentialId }: UserAndCredential,
  ): Promise<void> {
    await this.rules.managedBy(caller, id);
    found(await this.signIns.end(id, credentialId), 'sign-in');
  }

  @Get('api-keys')
  @Requires('users.manage')
  @ApiOperation({ summary: "A user's API keys, latest first" })
  @ApiOkResponse({ type: ApiKeyList })
  async listKeys(@Param() { id }: NumberId, @Query() paging: ShortListPaging): Promise<ApiKeyList> {
    found(await this.users.withId(id), 'user');
    return presentShortList(await this.keys.of(id), paging, presentKey);
  }

  @Delete('api-keys/:credentialId')
  @HttpCode(204)
  @Requires('users.manage')
  @AuditedChange('users.revoke-key')
  @ApiOperation({ summary: "Revoke a user's API key" })
  @ApiNoContentResponse()
  async revokeKey(
    @Caller() caller: Principal,
    @Param() { id, credentialId }: UserAndCredential,
  ): Promise<void> {
    await this.rules.managedBy(caller, id);
    found(await this.keys.revoke(id, credentialId), 'API key');
  }
}
