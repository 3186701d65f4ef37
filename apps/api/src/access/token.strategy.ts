import { ForbiddenException, Injectable, UnauthorizedException } from '@nestjs/common';
import { PassportStrategy } from '@nestjs/passport';
import type { Request } from 'express';
import { Strategy } from 'passport-custom';
import { ApiKeys, isApiKey, type SignIn, SignIns } from '#libs/database';
import { type Principal, principalOf } from './principal';
import { hasCsrfToken, SignInCookie } from './sign-in-cookie';

const SAFE_METHODS = ['GET', 'HEAD'];

/** Takes a token from the Authorization header or the cookie, and never from the URL, where proxies log it. */
@Injectable()
export class TokenStrategy extends PassportStrategy(Strategy, 'token') {
  constructor(
    private readonly signIns: SignIns,
    private readonly keys: ApiKeys,
    private readonly cookie: SignInCookie,
  ) {
    super();
  }

  async validate(request: Request): Promise<Principal> {
    const inCookie = this.cookie.read(request);
    const token = inCookie ?? /^Bearer (\S+)$/i.exec(request.headers.authorization ?? '')?.[1];
    if (!token)
      throw new UnauthorizedException(
        'Sign in at /api/v1/auth/login, and send "Authorization: Bearer <token>".',
      );

    const credential = isApiKey(token) ? await this.keys.withToken(token) : await this.signIn(token, request);
    if (!credential) throw new UnauthorizedException('The token is not valid, or has ended. Sign in again.');
    if (inCookie !== undefined && !SAFE_METHODS.includes(request.method) && !hasCsrfToken(request, token))
      throw new ForbiddenException('With the cookie, send the csrfToken of the sign-in as X-CSRF-Token.');
    return principalOf(credential, request);
  }

  private async signIn(token: string, request: Request): Promise<SignIn | null> {
    const signIn = await this.signIns.withToken(token);
    // A page that refreshes itself must not keep an unattended screen signed in.
    if (signIn && request.get('X-Background') === undefined) await this.signIns.noteUse(signIn);
    return signIn;
  }
}
