import { newSecret, type Settings } from '#libs/config';
import { Users } from '#libs/database';
import { InvalidInput } from '#libs/domain';
import { withDatabase } from './with-database';

export async function resetPassword(settings: Settings, username: string): Promise<void> {
  const password = newSecret();
  const found = await withDatabase(settings, (database) =>
    new Users(database).setPassword(username, password),
  );
  if (!found) throw new InvalidInput(JSON.stringify(username), 'is not a user');
  process.stdout.write(
    `The password of ${username} is now ${password} (shown only now). Their sign-ins have ended.\n`,
  );
}
