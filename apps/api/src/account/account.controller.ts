import { Body, Controller, Get, HttpCode, Post, Req, UseGuards } from '@nestjs/common';
import { ApiNoContentResponse, ApiOkResponse, ApiOperation, ApiTags } from '@nestjs/swagger';
import type { Request } from 'express';
import { SiteSettingsStore, Users } from '#libs/database';
import { mustEnrolTotp } from '../access/access.guard';
import { AnyCaller, Caller, type Principal, SignedIn } from '../access/rules';
import { csrfTokenOf, SignInCookie } from '../access/sign-in-cookie';
import { AuditedChange } from '../audit/audited';
import { ApiProblems } from '../http/problem.dto';
import { checkNewPassword } from '../users/password-rules';
import { presentUser } from '../users/users.dto';
import { Me, PasswordChange } from './account.dto';
import { PasswordGuard } from './password.guard';

@ApiTags('Own account')
@ApiProblems()
@Controller('api/v1/auth')
export class AccountController {
  constructor(
    private readonly users: Users,
    private readonly settings: SiteSettingsStore,
    private readonly cookie: SignInCookie,
  ) {}

  @Get('me')
  @AnyCaller()
  @ApiOperation({ summary: 'Who you are, and what you may do' })
  @ApiOkResponse({ type: Me })
  async me(@Caller() { user, permissions, signInId }: Principal, @Req() request: Request): Promise<Me> {
    const { organisation, displayZone, toleranceSeconds, signIn } = await this.settings.recent();
    const token = this.cookie.read(request);
    return {
      user: presentUser(user),
      permissions: [...permissions],
      mustEnrolTotp: signInId !== null && mustEnrolTotp(user, signIn),
      csrfToken: token === undefined ? null : csrfTokenOf(token),
      organisation,
      displayZone,
      toleranceSeconds,
      minPasswordLength: signIn.minPasswordLength,
    };
  }

  @Post('password')
  @HttpCode(204)
  @SignedIn()
  @UseGuards(PasswordGuard)
  @AuditedChange('account.change-password')
  @ApiOperation({ summary: 'Change your password. It ends your other sign-ins' })
  @ApiNoContentResponse()
  async changePassword(
    @Caller() { username, signInId }: Principal,
    @Body() { newPassword }: PasswordChange,
  ): Promise<void> {
    checkNewPassword('newPassword', newPassword, username, (await this.settings.recent()).signIn);
    await this.users.takeTurn();
    await this.users.setPassword(username, newPassword, signInId);
  }
}
