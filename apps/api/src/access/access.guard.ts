import { type ExecutionContext, ForbiddenException, Injectable } from '@nestjs/common';
import { Reflector } from '@nestjs/core';
import { AuthGuard } from '@nestjs/passport';
import type { Request } from 'express';
import { AuditTrail, SiteSettingsStore, type User } from '#libs/database';
import type { SignInPolicy } from '#libs/domain';
import type { Principal } from './principal';
import { ACCESS_RULE, type AccessRule } from './rules';

export const mustEnrolTotp = (user: User, policy: SignInPolicy): boolean =>
  user.totpSecret === null && (user.totpRequired || policy.requireTotp);

/** Guards every route. One that declares no rule is closed to all. */
@Injectable()
export class AccessGuard extends AuthGuard('token') {
  constructor(
    private readonly reflector: Reflector,
    private readonly settings: SiteSettingsStore,
    private readonly audit: AuditTrail,
  ) {
    super();
  }

  override async canActivate(context: ExecutionContext): Promise<boolean> {
    const rule = this.reflector.get<AccessRule | undefined>(ACCESS_RULE, context.getHandler());
    if (rule?.who === 'anyone') return true;
    await super.canActivate(context);

    const { user, method, path } = context.switchToHttp().getRequest<Request>();
    const caller = user as Principal;
    const reason = rule ? await this.reasonToRefuse(rule, caller) : 'This route declares no access rule.';
    if (reason === null) return true;
    await this.audit.append(caller, {
      action: 'access',
      outcome: 'refused',
      parameters: { method, path, reason },
    });
    throw new ForbiddenException(reason);
  }

  private async reasonToRefuse(rule: AccessRule, caller: Principal): Promise<string | null> {
    if (!('permissions' in rule)) {
      const wrongKind = rule.who === 'a signed-in user' && caller.signInId === null;
      return wrongKind ? 'An API key cannot do this. Sign in with a password.' : null;
    }
    if (caller.signInId !== null && mustEnrolTotp(caller.user, (await this.settings.recent()).signIn))
      return 'Two-step sign-in is required. Set it up first: POST /api/v1/auth/totp.';
    const lacking = rule.permissions.filter((permission) => !caller.permissions.has(permission));
    const allowed = rule.who === 'all of' ? lacking.length === 0 : lacking.length < rule.permissions.length;
    return allowed
      ? null
      : `This needs the permission ${lacking.join(rule.who === 'all of' ? ' and ' : ' or ')}.`;
  }
}
