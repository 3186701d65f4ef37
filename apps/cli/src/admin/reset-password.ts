import { newSecret, type Settings } from '#libs/config';
import { AuditTrail, changing, NO_TOTP, SignInFailures, Users } from '#libs/database';
import { InvalidInput } from '#libs/domain';
import { operator } from './operator';
import { withDatabase } from './with-database';

export async function resetPassword(settings: Settings, username: string, unlock: boolean): Promise<void> {
  const password = newSecret();
  const { disabled, totpSecret } = await withDatabase(settings, (database) =>
    changing(database, async () => {
      const users = new Users(database);
      await users.takeTurn();
      const user = await users.named(username);
      if (!user) throw new InvalidInput(JSON.stringify(username), 'is not a user');
      await users.setPassword(username, password);
      await new SignInFailures(database).forget(username);
      const after = unlock ? await users.update(user.id, { ...NO_TOTP, disabled: false }) : user;
      await new AuditTrail(database).append(operator(), {
        action: 'users.reset-password',
        target: user.id,
        parameters: { username: user.username, unlock },
      });
      return after;
    }),
  );
  const lines = [
    `The password of ${username} is now ${password} (shown only now). Their sign-ins have ended.`,
    disabled && 'The user is disabled. Add --unlock to enable them.',
    totpSecret !== null && 'They still need a code from their authenticator. Add --unlock to remove it.',
  ];
  process.stdout.write(`${lines.filter(Boolean).join('\n')}\n`);
}
