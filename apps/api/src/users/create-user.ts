import { Command, CommandHandler, type ICommandHandler } from '@nestjs/cqrs';
import { SiteSettingsStore, type User, Users } from '#libs/database';
import type { Principal } from '../access/principal';
import { checkNewPassword } from './password-rules';
import { UserRules } from './user-rules';
import type { NewUser } from './users.dto';

export class CreateUser extends Command<User> {
  constructor(
    readonly caller: Principal,
    readonly given: NewUser,
  ) {
    super();
  }
}

@CommandHandler(CreateUser)
export class CreateUserHandler implements ICommandHandler<CreateUser> {
  constructor(
    private readonly rules: UserRules,
    private readonly users: Users,
    private readonly settings: SiteSettingsStore,
  ) {}

  async execute({ caller, given: { password, ...fields } }: CreateUser): Promise<User> {
    checkNewPassword('password', password, fields.username, (await this.settings.recent()).signIn);
    const roles = await this.rules.grantableBy(caller, fields.roles);
    await this.rules.requireFreeName(fields.username);
    return this.users.create({ ...fields, roles }, password);
  }
}
