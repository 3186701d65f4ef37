import { Command, CommandHandler, type ICommandHandler } from '@nestjs/cqrs';
import { DataSource } from 'typeorm';
import { AuditTrail, changing, SignInFailures, SignIns, Users } from '#libs/database';
import { Refusal } from '../http/refusal';
import { ProofOfIdentity } from './proof-of-identity';
import type { Credentials } from './sign-in.dto';

const ACTION = 'auth.login';
const WRONG_PASSWORD = 'The user name or the password is wrong.';

export class BeginSignIn extends Command<{ token: string; expiresAt: Date }> {
  constructor(
    readonly credentials: Credentials,
    readonly from: { address: string | null; userAgent: string | null },
  ) {
    super();
  }
}

@CommandHandler(BeginSignIn)
export class BeginSignInHandler implements ICommandHandler<BeginSignIn> {
  constructor(
    private readonly database: DataSource,
    private readonly proof: ProofOfIdentity,
    private readonly users: Users,
    private readonly signIns: SignIns,
    private readonly failures: SignInFailures,
    private readonly audit: AuditTrail,
  ) {}

  async execute({ credentials, from }: BeginSignIn): Promise<{ token: string; expiresAt: Date }> {
    const { username, password, code } = credentials;
    const { address } = from;
    const refusal = async (reason: string, field?: string): Promise<Refusal> => {
      await this.audit.append(
        { username, address },
        { action: ACTION, outcome: 'refused', parameters: { reason } },
      );
      return new Refusal(401, reason, { field });
    };

    const user = await this.proof.withPassword(username, password, address);
    if (!user) throw await refusal(WRONG_PASSWORD);
    if (user.totpSecret !== null) {
      if (!code) throw await refusal('Give the code from your authenticator app.', 'code');
      if (!(await this.proof.withCode(user, user.totpSecret, code, address)))
        throw await refusal('The code is wrong, or has been used.', 'code');
    }

    return changing(this.database, async () => {
      // A reset that came while the password was being checked must not be outlived.
      await this.users.takeTurn();
      const now = await this.users.withId(user.id);
      if (now?.passwordHash !== user.passwordHash || now.disabled) throw new Refusal(401, WRONG_PASSWORD);
      await this.failures.forget(username, address);
      const begun = await this.signIns.begin(user, from);
      const parameters = { userAgent: from.userAgent, totp: user.totpSecret !== null };
      await this.audit.append(
        { username: user.username, userId: user.id, address },
        { action: ACTION, parameters },
      );
      return begun;
    });
  }
}
