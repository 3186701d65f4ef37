import { Inject, Module, type OnModuleInit } from '@nestjs/common';
import { CqrsModule } from '@nestjs/cqrs';
import { ThrottlerModule } from '@nestjs/throttler';
import { SETTINGS, type Settings } from '#libs/config';
import { DatabaseModule, FIRST_USER, Users } from '#libs/database';
import { MINUTE } from '#libs/domain';
import { BeginSignInHandler } from './begin-sign-in';
import { ProofOfIdentity } from './proof-of-identity';
import { SignInController } from './sign-in.controller';

/** Right or wrong. Wrong ones meet a limit of their own much sooner. */
const SIGN_INS_A_MINUTE = 300;

@Module({
  imports: [
    CqrsModule,
    DatabaseModule,
    ThrottlerModule.forRoot({
      throttlers: [{ limit: SIGN_INS_A_MINUTE, ttl: MINUTE }],
      errorMessage: `At most ${SIGN_INS_A_MINUTE} sign-ins a minute are taken from one address.`,
    }),
  ],
  controllers: [SignInController],
  providers: [BeginSignInHandler, ProofOfIdentity],
  exports: [ProofOfIdentity],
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
