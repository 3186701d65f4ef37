import { Command, CommandHandler, type ICommandHandler } from '@nestjs/cqrs';
import { type Role, Roles, Users } from '#libs/database';
import { BUILT_IN_ROLES, permissionsOf } from '#libs/domain';
import { type Principal, requireHeld } from '../access/principal';
import { found } from '../http/path-id';
import { Refusal } from '../http/refusal';
import type { RoleChange } from './roles.dto';

const MOST_ROLES = 200;

/** With no id, adds one. */
export class SaveRole extends Command<Role> {
  constructor(
    readonly caller: Principal,
    readonly id: number | null,
    readonly change: RoleChange,
  ) {
    super();
  }
}

export class DeleteRole extends Command<Role> {
  constructor(
    readonly caller: Principal,
    readonly id: number,
  ) {
    super();
  }
}

async function changeable(roles: Roles, caller: Principal, id: number): Promise<Role> {
  const role = found(await roles.withId(id), 'role');
  if (BUILT_IN_ROLES.has(role.name))
    throw new Refusal(409, `${role.name} is built in, and cannot be changed. Add a role of your own.`);
  requireHeld(caller, permissionsOf([role]), 'This role has');
  return role;
}

@CommandHandler(SaveRole)
export class SaveRoleHandler implements ICommandHandler<SaveRole> {
  constructor(
    private readonly roles: Roles,
    private readonly users: Users,
  ) {}

  async execute({ caller, id, change }: SaveRole): Promise<Role> {
    await this.users.takeTurn();
    if (id === null && (await this.roles.all()).length >= MOST_ROLES)
      throw new Refusal(409, `There can be at most ${MOST_ROLES} roles.`);
    const before =
      id === null ? { name: '', description: '', permissions: [] } : await changeable(this.roles, caller, id);
    requireHeld(caller, change.permissions ?? [], 'The role would have');
    const role = { ...before, ...change };
    const holder = await this.roles.named(role.name);
    if (holder && holder.id !== id)
      throw new Refusal(409, `There is already a role ${holder.name}.`, { field: 'name' });
    return this.roles.save(role);
  }
}

@CommandHandler(DeleteRole)
export class DeleteRoleHandler implements ICommandHandler<DeleteRole> {
  constructor(
    private readonly roles: Roles,
    private readonly users: Users,
  ) {}

  async execute({ caller, id }: DeleteRole): Promise<Role> {
    await this.users.takeTurn();
    const role = await changeable(this.roles, caller, id);
    const holders = (await this.roles.userCounts()).get(id);
    if (holders)
      throw new Refusal(
        409,
        `${holders === 1 ? 'A user has' : `${holders} users have`} this role. Take it from them first.`,
      );
    await this.roles.remove(id);
    return role;
  }
}
