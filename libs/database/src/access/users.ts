import { Injectable } from '@nestjs/common';
import { hash, verify } from '@node-rs/argon2';
import { DataSource, Raw, type Repository } from 'typeorm';
import { newSecret } from '#libs/config';
import { SignIn, User } from './entities';

export const FIRST_USER = 'admin';

@Injectable()
export class Users {
  private readonly users: Repository<User>;
  private decoy?: Promise<string>;

  constructor(private readonly database: DataSource) {
    this.users = database.getRepository(User);
  }

  /** Creates `admin` on an installation with no users. Returns the password if it had to generate one. */
  async ensureFirst(givenPassword: string | undefined): Promise<string | null> {
    if (await this.users.exists()) return null;
    const password = givenPassword ?? newSecret();
    const created = await this.users.query<unknown[]>(
      'INSERT INTO users (username, password_hash) VALUES ($1, $2) ON CONFLICT DO NOTHING RETURNING id',
      [FIRST_USER, await hash(password)],
    );
    return created.length > 0 && givenPassword === undefined ? password : null;
  }

  /** Takes as long for a name that does not exist as for one that does. */
  async withPassword(username: string, password: string): Promise<User | null> {
    const user = await this.named(username);
    const decoy = await (this.decoy ??= hash(newSecret()));
    return (await verify(user?.passwordHash ?? decoy, password)) ? user : null;
  }

  /** Ends the user's sign-ins too. False if there is no such user. */
  async setPassword(username: string, password: string): Promise<boolean> {
    const user = await this.named(username);
    if (!user) return false;
    const passwordHash = await hash(password);
    await this.database.transaction(async (manager) => {
      await manager.update(User, user.id, { passwordHash });
      await manager.delete(SignIn, { user: { id: user.id } });
    });
    return true;
  }

  private async named(username: string): Promise<User | null> {
    if (username.includes('\0')) return null;
    return this.users.findOneBy({
      username: Raw((column) => `lower(${column}) = lower(:username)`, { username }),
    });
  }
}
