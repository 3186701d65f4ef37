import { Controller, HttpCode, Post, UseGuards } from '@nestjs/common';
import { ApiBody, ApiNoContentResponse, ApiOkResponse, ApiOperation, ApiTags } from '@nestjs/swagger';
import { ThrottlerGuard } from '@nestjs/throttler';
import { SignIn, SignIns, User } from '#libs/database';
import { ApiProblems } from '../http/problem.dto';
import { PasswordGuard } from './password.strategy';
import { AccessToken, Credentials } from './sign-in.dto';
import { Caller, OpenToAll } from './token.strategy';

@ApiTags('Sign-in')
@ApiProblems()
@Controller('api/v1/auth')
export class SignInController {
  constructor(private readonly signIns: SignIns) {}

  @Post('login')
  @HttpCode(200)
  @OpenToAll()
  @UseGuards(ThrottlerGuard, PasswordGuard)
  @ApiOperation({ summary: 'Trade a password for a token' })
  @ApiBody({ type: Credentials })
  @ApiOkResponse({ type: AccessToken })
  async login(@Caller() user: User): Promise<AccessToken> {
    const { token, expiresAt } = await this.signIns.begin(user);
    return { accessToken: token, expiresAt: expiresAt.toISOString() };
  }

  @Post('logout')
  @HttpCode(204)
  @ApiOperation({ summary: 'End this token' })
  @ApiNoContentResponse()
  logout(@Caller() signIn: SignIn): Promise<void> {
    return this.signIns.end(signIn);
  }
}
