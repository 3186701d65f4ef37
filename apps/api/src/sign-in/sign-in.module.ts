import { Inject, Module, type OnModuleInit } from '@nestjs/common';
import { APP_GUARD } from '@nestjs/core';
import { ThrottlerModule } from '@nestjs/throttler';
import { SETTINGS, type Settings } from '#libs/config';
import { DatabaseModule, FIRST_USER, Users } from '#libs/database';
import { MINUTE } from '#libs/domain';
import { PasswordStrategy } from './password.strategy';
import { SignInController } from './sign-in.controller';
import { TokenGuard, TokenStrategy } from './token.strategy';

const SIGN_INS_A_MINUTE = 30;

@Module({
  imports: [
    DatabaseModule,
    ThrottlerModule.forRoot({
      throttlers: [{ limit: SIGN_INS_A_MINUTE, ttl: MINUTE }],
      errorMessage: `At most ${SIGN_INS_A_MINUTE} sign-ins a minute are taken from one address.`,
    }),
  ],
  controllers: [SignInController],
  providers: [PasswordStrategy, TokenStrategy, { provide: APP_GUARD, useClass: TokenGuard }],
})
export class SignInModule implements OnModuleInit {
  constructor(
    @Inject(SETTINGS) private readonly settings: Settings,
    private readonly users: Users,
  ) {}

  async onModuleInit(): Promise<void> {
    const generated = await this.users.ensureFirst(this.settings.HB_ADMIN_PASSWORD);
    // Not through the logger, whose level could hide it.
    if (generated)
      process.stderr.write(`Sign in as ${FIRST_USER} with the password ${generated} (shown only now).\n`);
  }
}
