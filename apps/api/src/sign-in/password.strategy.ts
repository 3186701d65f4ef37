import { type ExecutionContext, Injectable, UnauthorizedException } from '@nestjs/common';
import { AuthGuard, PassportStrategy } from '@nestjs/passport';
import type { Request } from 'express';
import { Strategy } from 'passport-local';
import { type User, Users } from '#libs/database';
import { invalidInput } from '../http/validation';
import { Credentials } from './sign-in.dto';

@Injectable()
export class PasswordStrategy extends PassportStrategy(Strategy) {
  constructor(private readonly users: Users) {
    super();
  }

  async validate(username: string, password: string): Promise<User> {
    const user = await this.users.withPassword(username, password);
    if (!user) throw new UnauthorizedException('The user name or the password is wrong.');
    return user;
  }
}

/** Guards run before pipes, so the body is checked here: Passport takes any type, and looks in the URL too. */
@Injectable()
export class PasswordGuard extends AuthGuard('local') {
  override async canActivate(context: ExecutionContext): Promise<boolean> {
    const { error } = Credentials.schema.safeParse(context.switchToHttp().getRequest<Request>().body);
    if (error) throw invalidInput(error);
    return (await super.canActivate(context)) === true;
  }
}
