import { Injectable } from '@nestjs/common';
import { DataSource, type Repository } from 'typeorm';
import { managerOf } from '../sql/changing';
import { QuickReads } from '../sql/quick-reads';
import { credentialWith } from './credential';
import { ApiKey } from './entities';
import { hashOfToken, isWorthNoting, newToken } from './tokens';

/** Tells a key from a sign-in's token, which has no dot, and lets a secret scanner find a leaked one. */
const KEY_MARK = 'hbk.';

export const isApiKey = (token: string): boolean => token.startsWith(KEY_MARK);

@Injectable()
export class ApiKeys {
  constructor(
    private readonly database: DataSource,
    private readonly quick: QuickReads,
  ) {}

  async create(
    userId: number,
    fields: Pick<ApiKey, 'name' | 'permissions' | 'expiresAt'>,
  ): Promise<{ token: string; key: ApiKey }> {
    const token = KEY_MARK + newToken();
    const key = this.table.create({
      ...fields,
      user: { id: userId },
      tokenHash: hashOfToken(token),
      prefix: token.slice(0, KEY_MARK.length + 4),
      createdAt: new Date(),
      lastUsedAt: null,
    });
    return { token, key: await this.table.save(key) };
  }

  /** With its user and their roles as they are now. */
  async withToken(token: string): Promise<ApiKey | null> {
    const key = await credentialWith(await this.quick.manager(), ApiKey, token);
    if (!key || (key.expiresAt !== null && key.expiresAt <= new Date())) return null;
    if (isWorthNoting(key.lastUsedAt)) await this.table.update(key.id, { lastUsedAt: new Date() });
    return key;
  }

  /** Latest first. */
  of(userId: number): Promise<ApiKey[]> {
    return this.table.find({ where: { user: { id: userId } }, order: { createdAt: 'DESC' } });
  }

  /** False if the user has no such key. */
  async revoke(userId: number, id: string): Promise<boolean> {
    return (await this.table.delete({ id, user: { id: userId } })).affected === 1;
  }

  private get table(): Repository<ApiKey> {
    return managerOf(this.database).getRepository(ApiKey);
  }
}
