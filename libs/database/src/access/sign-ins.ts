import { Injectable } from '@nestjs/common';
import { DataSource, type FindOptionsWhere, LessThan, MoreThan, Not, type Repository } from 'typeorm';
import { HOUR, MINUTE } from '#libs/domain';
import { SiteSettingsStore } from '../settings/site-settings-store';
import { managerOf } from '../sql/changing';
import { QuickReads } from '../sql/quick-reads';
import { credentialWith } from './credential';
import { SignIn, User } from './entities';
import { hashOfToken, isWorthNoting, newToken } from './tokens';

/** For each user. A program that signs in for every request pushes its own oldest out. */
const MOST_SIGN_INS = 100;

@Injectable()
export class SignIns {
  constructor(
    private readonly database: DataSource,
    private readonly settings: SiteSettingsStore,
    private readonly quick: QuickReads,
  ) {}

  async begin(
    user: User,
    from: Partial<Pick<SignIn, 'address' | 'userAgent'>> = {},
  ): Promise<{ token: string; expiresAt: Date }> {
    const { lifetimeHours } = (await this.settings.recent()).signIn;
    const [token, now] = [newToken(), new Date()];
    const expiresAt = new Date(Number(now) + lifetimeHours * HOUR);
    await this.table.delete({ expiresAt: LessThan(now) });
    await this.table.insert({
      ...from,
      tokenHash: hashOfToken(token),
      user: { id: user.id },
      createdAt: now,
      lastUsedAt: now,
      expiresAt,
    });
    await this.table.query(
      'DELETE FROM sign_ins WHERE id IN (SELECT id FROM sign_ins WHERE user_id = $1 ORDER BY last_used_at DESC OFFSET $2)',
      [user.id, MOST_SIGN_INS],
    );
    await this.table.manager.update(User, user.id, { lastSignIn: now });
    return { token, expiresAt };
  }

  /** With its user and their roles as they are now. */
  async withToken(token: string): Promise<SignIn | null> {
    const { createdAt, lastUsedAt } = await this.earliest();
    const signIn = await credentialWith(await this.quick.manager(), SignIn, token);
    const isAlive =
      signIn &&
      signIn.expiresAt > new Date() &&
      signIn.createdAt > createdAt &&
      signIn.lastUsedAt > lastUsedAt;
    return isAlive ? signIn : null;
  }

  async noteUse({ id, lastUsedAt }: SignIn): Promise<void> {
    if (isWorthNoting(lastUsedAt)) await this.table.update(id, { lastUsedAt: new Date() });
  }

  /** Latest first. */
  async of(userId: number): Promise<SignIn[]> {
    return this.table.find({
      where: { ...(await this.alive()), user: { id: userId } },
      order: { createdAt: 'DESC' },
    });
  }

  /** False if the user has no such sign-in. */
  async end(userId: number, id: string): Promise<boolean> {
    return (await this.table.delete({ id, user: { id: userId } })).affected === 1;
  }

  async endAll(userId: number, except: string | null = null): Promise<void> {
    await this.table.delete({ user: { id: userId }, ...(except !== null && { id: Not(except) }) });
  }

  /** Before the policy changes: what has ended under it must not come back under a looser one. */
  async forgetEnded(): Promise<void> {
    const { createdAt, lastUsedAt } = await this.earliest();
    await this.table.delete([{ createdAt: LessThan(createdAt) }, { lastUsedAt: LessThan(lastUsedAt) }]);
  }

  private get table(): Repository<SignIn> {
    return managerOf(this.database).getRepository(SignIn);
  }

  /** By today's policy, so that a stricter one applies to those who are signed in already. */
  private async earliest(): Promise<Pick<SignIn, 'createdAt' | 'lastUsedAt'>> {
    const { idleMinutes, lifetimeHours } = (await this.settings.recent()).signIn;
    return {
      createdAt: new Date(Date.now() - lifetimeHours * HOUR),
      lastUsedAt: new Date(Date.now() - idleMinutes * MINUTE),
    };
  }

  private async alive(): Promise<FindOptionsWhere<SignIn>> {
    const { createdAt, lastUsedAt } = await this.earliest();
    return {
      expiresAt: MoreThan(new Date()),
      createdAt: MoreThan(createdAt),
      lastUsedAt: MoreThan(lastUsedAt),
    };
  }
}
