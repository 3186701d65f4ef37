import { Command, CommandHandler, type ICommandHandler } from '@nestjs/cqrs';
import { type User, Users } from '#libs/database';
import type { Principal } from '../access/principal';
import { UserRules } from './user-rules';

export class DeleteUser extends Command<User> {
  constructor(
    readonly caller: Principal,
    readonly id: number,
  ) {
    super();
  }
}

@CommandHandler(DeleteUser)
export class DeleteUserHandler implements ICommandHandler<DeleteUser> {
  constructor(
    private readonly rules: UserRules,
    private readonly users: Users,
  ) {}

  async execute({ caller, id }: DeleteUser): Promise<User> {
    const user = await this.rules.managedBy(caller, id);
    await this.users.remove(id);
    await this.rules.requireAnAdmin();
    return user;
  }
}
