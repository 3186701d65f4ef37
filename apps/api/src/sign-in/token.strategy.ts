import {
  applyDecorators,
  createParamDecorator,
  type ExecutionContext,
  Injectable,
  SetMetadata,
  UnauthorizedException,
} from '@nestjs/common';
import { Reflector } from '@nestjs/core';
import { AuthGuard, PassportStrategy } from '@nestjs/passport';
import { ApiSecurity } from '@nestjs/swagger';
import type { Request } from 'express';
import { Strategy } from 'passport-http-bearer';
import { type SignIn, SignIns } from '#libs/database';

const OPEN = Symbol('open to all');

/** The one way for a route to do without a token. */
export const OpenToAll = (): MethodDecorator => applyDecorators(SetMetadata(OPEN, true), ApiSecurity({}));

/** What the route's guard established: the `SignIn` behind a token, or the `User` behind a password. */
export const Caller = createParamDecorator(
  (_: unknown, context: ExecutionContext): unknown => context.switchToHttp().getRequest<Request>().user,
);

@Injectable()
export class TokenStrategy extends PassportStrategy(Strategy) {
  constructor(private readonly signIns: SignIns) {
    super();
  }

  async validate(token: string): Promise<SignIn> {
    const signIn = await this.signIns.withToken(token);
    if (!signIn) throw new UnauthorizedException('The token is not valid, or has ended. Sign in again.');
    return signIn;
  }
}

/** Guards every route, so a new one is closed until it says otherwise. */
@Injectable()
export class TokenGuard extends AuthGuard('bearer') {
  constructor(private readonly reflector: Reflector) {
    super();
  }

  override async canActivate(context: ExecutionContext): Promise<boolean> {
    if (this.reflector.get<true | undefined>(OPEN, context.getHandler())) return true;
    // Passport would also take a token from the URL, where proxies log it.
    if (!/^Bearer \S+$/i.test(context.switchToHttp().getRequest<Request>().headers.authorization ?? '')) {
      throw new UnauthorizedException(
        'Sign in at /api/v1/auth/login, and send "Authorization: Bearer <token>".',
      );
    }
    return (await super.canActivate(context)) === true;
  }
}
