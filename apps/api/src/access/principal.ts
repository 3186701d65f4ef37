import { ForbiddenException } from '@nestjs/common';
import type { Request } from 'express';
import type { Actor, ApiKey, SignIn, User } from '#libs/database';
import { parseAddress, type Permission, permissionsOf } from '#libs/domain';

/** Who is calling, and what they may do at this moment. */
export interface Principal extends Required<Actor> {
  userId: number;
  user: User;
  permissions: ReadonlySet<Permission>;
  /** Null for an API key. */
  signInId: string | null;
}

/** The client's, as far as trusted proxies tell it; and the socket's where what they tell is no address. */
export const addressOf = ({ ip, socket }: Request): string | null =>
  [ip, socket.remoteAddress]
    .map((text = '') => parseAddress(text.replace(/%.*/, '')))
    .find((address) => address !== null) ?? null;

/** A key never allows more than its user's roles still do. */
export function principalOf(credential: SignIn | ApiKey, request: Request): Principal {
  const { user } = credential;
  const key = 'permissions' in credential ? credential : null;
  return {
    user,
    userId: user.id,
    username: user.username,
    permissions: new Set(permissionsOf(user.roles).filter((each) => key?.permissions.includes(each) ?? true)),
    address: addressOf(request),
    apiKey: key?.name ?? null,
    signInId: key ? null : credential.id,
  };
}

/** Nobody can grant what they do not hold, or take over someone who holds more. `what` begins the refusal. */
export function requireHeld(
  caller: Pick<Principal, 'permissions'>,
  permissions: readonly Permission[],
  what: string,
): void {
  const lacking = permissions.filter((permission) => !caller.permissions.has(permission));
  if (lacking.length > 0)
    throw new ForbiddenException(`${what} ${lacking.join(', ')}, which you do not hold.`);
}
