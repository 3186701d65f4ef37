import { Body, Controller, HttpCode, Post, Req, Res, UseGuards } from '@nestjs/common';
import { CommandBus } from '@nestjs/cqrs';
import { ApiNoContentResponse, ApiOkResponse, ApiOperation, ApiTags } from '@nestjs/swagger';
import { ThrottlerGuard } from '@nestjs/throttler';
import type { Request, Response } from 'express';
import { SignIns } from '#libs/database';
import { addressOf } from '../access/principal';
import { Caller, OpenToAll, type Principal, SignedIn } from '../access/rules';
import { csrfTokenOf, SignInCookie } from '../access/sign-in-cookie';
import { AuditedChange } from '../audit/audited';
import { ApiProblems } from '../http/problem.dto';
import { BeginSignIn } from './begin-sign-in';
import { AccessToken, Credentials } from './sign-in.dto';

@ApiTags('Sign-in')
@ApiProblems()
@Controller('api/v1/auth')
export class SignInController {
  constructor(
    private readonly commands: CommandBus,
    private readonly signIns: SignIns,
    private readonly cookie: SignInCookie,
  ) {}

  @Post('login')
  @HttpCode(200)
  @OpenToAll()
  @UseGuards(ThrottlerGuard)
  @ApiOperation({ summary: 'Trade a password for a token' })
  @ApiOkResponse({ type: AccessToken })
  async login(
    @Body() credentials: Credentials,
    @Req() request: Request,
    @Res({ passthrough: true }) response: Response,
  ): Promise<AccessToken> {
    const from = { address: addressOf(request), userAgent: request.get('User-Agent')?.slice(0, 256) ?? null };
    const { token, expiresAt } = await this.commands.execute(new BeginSignIn(credentials, from));
    if (credentials.cookie) this.cookie.set(response, token);
    return {
      ...(credentials.cookie ? { csrfToken: csrfTokenOf(token) } : { accessToken: token }),
      expiresAt: expiresAt.toISOString(),
    };
  }

  @Post('logout')
  @HttpCode(204)
  @SignedIn()
  @AuditedChange('auth.logout')
  @ApiOperation({ summary: 'End this token' })
  @ApiNoContentResponse()
  async logout(@Caller() caller: Principal, @Res({ passthrough: true }) response: Response): Promise<void> {
    if (caller.signInId !== null) await this.signIns.end(caller.userId, caller.signInId);
    if (this.cookie.read(response.req) !== undefined) this.cookie.clear(response);
  }
}
