import { Command, CommandHandler, type ICommandHandler } from '@nestjs/cqrs';
import { SignIns, type User, Users } from '#libs/database';
import type { Principal } from '../access/principal';
import { UserRules } from './user-rules';
import type { UserChange } from './users.dto';

export class ChangeUser extends Command<User> {
  constructor(
    readonly caller: Principal,
    readonly id: number,
    readonly change: UserChange,
  ) {
    super();
  }
}

@CommandHandler(ChangeUser)
export class ChangeUserHandler implements ICommandHandler<ChangeUser> {
  constructor(
    private readonly rules: UserRules,
    private readonly users: Users,
    private readonly signIns: SignIns,
  ) {}

  async execute({ caller, id, change }: ChangeUser): Promise<User> {
    await this.rules.managedBy(caller, id);
    if (change.username !== undefined) await this.rules.requireFreeName(change.username, id);
    const roles = change.roles && (await this.rules.grantableBy(caller, change.roles));
    const user = await this.users.update(id, { ...change, roles });
    await this.rules.requireAnAdmin();
    // Or enabling the user again would bring them back.
    if (user.disabled) await this.signIns.endAll(id);
    return user;
  }
}
