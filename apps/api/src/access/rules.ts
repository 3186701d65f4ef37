// Every route carries one of these rules. Each feeds both the guard and the OpenAPI document.
import { applyDecorators, createParamDecorator, type ExecutionContext, SetMetadata } from '@nestjs/common';
import { ApiExtension, ApiForbiddenResponse, ApiSecurity } from '@nestjs/swagger';
import type { Request } from 'express';
import type { Permission } from '#libs/domain';

export type { Principal } from './principal';

export const ACCESS_RULE = Symbol('access rule');

export type AccessRule =
  | { who: 'anyone' | 'any caller' | 'a signed-in user' }
  | { who: 'all of' | 'any of'; permissions: Permission[] };

const rule = (access: AccessRule, ...more: MethodDecorator[]): MethodDecorator =>
  applyDecorators(SetMetadata(ACCESS_RULE, access), ApiExtension('x-access', access), ...more);

export const OpenToAll = (): MethodDecorator => rule({ who: 'anyone' }, ApiSecurity({}));

/** For a user's own account, which an API key must not touch. */
export const SignedIn = (): MethodDecorator => rule({ who: 'a signed-in user' });

/** A sign-in or an API key, whatever it allows. */
export const AnyCaller = (): MethodDecorator => rule({ who: 'any caller' });

export const Requires = (...permissions: [Permission, ...Permission[]]): MethodDecorator =>
  rule(
    { who: 'all of', permissions },
    ApiForbiddenResponse({ description: `Needs ${permissions.join(' and ')}.` }),
  );

export const RequiresAny = (...permissions: [Permission, ...Permission[]]): MethodDecorator =>
  rule(
    { who: 'any of', permissions },
    ApiForbiddenResponse({ description: `Needs ${permissions.join(' or ')}.` }),
  );

/** The `Principal` that the guard established. */
export const Caller = createParamDecorator(
  (_: unknown, context: ExecutionContext): unknown => context.switchToHttp().getRequest<Request>().user,
);
