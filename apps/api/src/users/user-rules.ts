import { Injectable } from '@nestjs/common';
import { type Role, Roles, type User, Users } from '#libs/database';
import { ADMIN_ROLE, InvalidInput, permissionsOf } from '#libs/domain';
import { type Principal, requireHeld } from '../access/principal';
import { found } from '../http/path-id';
import { Refusal } from '../http/refusal';

/** What every change to a user must respect. Each runs inside the change, and takes its turn first. */
@Injectable()
export class UserRules {
  constructor(
    private readonly users: Users,
    private readonly roles: Roles,
  ) {}

  /** A user who holds nothing that the caller lacks. */
  async managedBy(caller: Principal, id: number): Promise<User> {
    await this.users.takeTurn();
    const user = found(await this.users.withId(id), 'user');
    requireHeld(caller, permissionsOf(user.roles), 'This user has');
    return user;
  }

  /** One's own credentials change only against the present password, so a stolen sign-in cannot keep the account. */
  otherThan(caller: Principal, id: number): Promise<User> {
    if (id === caller.userId) throw new Refusal(409, 'This is your own account. Change it in your profile.');
    return this.managedBy(caller, id);
  }

  async grantableBy(caller: Principal, names: readonly string[]): Promise<Role[]> {
    await this.users.takeTurn();
    const roles = new Map<number, Role>();
    for (const name of names) {
      const role = await this.roles.named(name);
      if (!role) throw new InvalidInput('roles', `names ${JSON.stringify(name)}, which is not a role`);
      requireHeld(caller, permissionsOf([role]), `The role ${role.name} has`);
      roles.set(role.id, role);
    }
    return [...roles.values()];
  }

  async requireFreeName(username: string, ownId?: number): Promise<void> {
    const holder = await this.users.named(username);
    if (holder && holder.id !== ownId)
      throw new Refusal(409, `There is already a user ${holder.username}.`, { field: 'username' });
  }

  /** After the change, which the refusal then undoes. */
  async requireAnAdmin(): Promise<void> {
    if (!(await this.users.hasEnabledAdmin()))
      throw new Refusal(409, `This is the last admin. Give another user the role ${ADMIN_ROLE} first.`);
  }
}
