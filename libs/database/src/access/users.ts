import { Injectable } from '@nestjs/common';
import { hash, verify } from '@node-rs/argon2';
import { DataSource, LessThan, MoreThan, type Repository } from 'typeorm';
import { newSecret } from '#libs/config';
import { ADMIN_ROLE } from '#libs/domain';
import { changing, managerOf } from '../sql/changing';
import { lock } from '../sql/transactions';
import { inAnyCase } from './any-case';
import { Role, SignIn, User } from './entities';

export const FIRST_USER = 'admin';

export type UserFields = Partial<Omit<User, 'id' | 'passwordHash' | 'createdAt'>>;

export const NO_TOTP = { totpSecret: null, totpPending: null, totpStep: 0 } as const;

const WITH_ROLES = { relations: { roles: true } } as const;

@Injectable()
export class Users {
  private decoy?: Promise<string>;

  constructor(private readonly database: DataSource) {}

  /** Inside a change: makes changes to users and roles take turns, so that what was checked still holds at commit. */
  takeTurn(): Promise<void> {
    return lock(this.table.manager, 'access');
  }

  /** Creates `admin` on an installation with no users. Returns the password if it had to generate one. */
  ensureFirst(givenPassword: string | undefined): Promise<string | null> {
    return changing(this.database, async (manager) => {
      await this.takeTurn();
      if (await this.table.exists()) return null;
      const password = givenPassword ?? newSecret();
      await this.create(
        { username: FIRST_USER, roles: await manager.findBy(Role, { name: ADMIN_ROLE }) },
        password,
      );
      return givenPassword === undefined ? password : null;
    });
  }

  async create(fields: UserFields, password: string): Promise<User> {
    const { id } = await this.table.save(
      this.table.create({ ...fields, passwordHash: await hash(password) }),
    );
    return this.table.findOneOrFail({ where: { id }, ...WITH_ROLES });
  }

  async update(id: number, fields: UserFields): Promise<User> {
    await this.table.save({ ...fields, id });
    return this.table.findOneOrFail({ where: { id }, ...WITH_ROLES });
  }

  async remove(id: number): Promise<void> {
    await this.table.delete(id);
  }

  withId(id: number): Promise<User | null> {
    return this.table.findOne({ where: { id }, ...WITH_ROLES });
  }

  async named(username: string): Promise<User | null> {
    if (username.includes('\0')) return null;
    return this.table.findOne({ where: { username: inAnyCase(username) }, ...WITH_ROLES });
  }

  /** Oldest first. */
  list(afterId: number, limit: number): Promise<User[]> {
    return this.table.find({
      where: { id: MoreThan(Math.min(afterId, 2 ** 31 - 1)) },
      order: { id: 'ASC' },
      take: limit,
      ...WITH_ROLES,
    });
  }

  hasEnabledAdmin(): Promise<boolean> {
    return this.table.existsBy({ disabled: false, roles: { name: ADMIN_ROLE } });
  }

  /** Takes as long for a name that does not exist, or is disabled, as for one that may sign in. */
  async withPassword(username: string, password: string): Promise<User | null> {
    const user = await this.named(username);
    const decoy = await (this.decoy ??= hash(newSecret()));
    return (await verify(user?.passwordHash ?? decoy, password)) && !user?.disabled ? user : null;
  }

  /** Ends the user's sign-ins too, but for the one named. False if there is no such user. */
  async setPassword(username: string, password: string, keptSignIn: string | null = null): Promise<boolean> {
    const user = await this.named(username);
    if (!user) return false;
    const passwordHash = await hash(password);
    await changing(this.database, async (manager) => {
      await manager.update(User, user.id, { passwordHash });
      await manager
        .createQueryBuilder()
        .delete()
        .from(SignIn)
        .where('user_id = :id AND id IS DISTINCT FROM :keptSignIn', { id: user.id, keptSignIn })
        .execute();
    });
    return true;
  }

  /** False if a code of this step or a later one was taken before. */
  async spendTotpStep(id: number, step: number): Promise<boolean> {
    return (await this.table.update({ id, totpStep: LessThan(step) }, { totpStep: step })).affected === 1;
  }

  private get table(): Repository<User> {
    return managerOf(this.database).getRepository(User);
  }
}
