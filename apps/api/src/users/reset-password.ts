import { Command, CommandHandler, type ICommandHandler } from '@nestjs/cqrs';
import { newSecret } from '#libs/config';
import { SignInFailures, SiteSettingsStore, Users } from '#libs/database';
import type { Principal } from '../access/principal';
import { checkNewPassword } from './password-rules';
import { UserRules } from './user-rules';

/** Gives the password if it had to generate one. */
export class ResetPassword extends Command<string | null> {
  constructor(
    readonly caller: Principal,
    readonly id: number,
    readonly password: string | undefined,
  ) {
    super();
  }
}

@CommandHandler(ResetPassword)
export class ResetPasswordHandler implements ICommandHandler<ResetPassword> {
  constructor(
    private readonly rules: UserRules,
    private readonly users: Users,
    private readonly failures: SignInFailures,
    private readonly settings: SiteSettingsStore,
  ) {}

  async execute({ caller, id, password: given }: ResetPassword): Promise<string | null> {
    const { username } = await this.rules.otherThan(caller, id);
    if (given !== undefined)
      checkNewPassword('password', given, username, (await this.settings.recent()).signIn);
    const password = given ?? newSecret();
    await this.users.setPassword(username, password);
    await this.failures.forget(username);
    return given === undefined ? password : null;
  }
}
