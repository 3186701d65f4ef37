import { createHash, randomBytes } from 'node:crypto';
import { Injectable } from '@nestjs/common';
import { DataSource, LessThan, MoreThan, type Repository } from 'typeorm';
import { HOUR } from '#libs/domain';
import { SignIn, type User } from './entities';

const LIFETIME = 12 * HOUR;

/** Only the hash is stored, so a copy of the database signs nobody in. */
const hashOf = (token: string): Buffer => createHash('sha256').update(token).digest();

@Injectable()
export class SignIns {
  private readonly signIns: Repository<SignIn>;

  constructor(database: DataSource) {
    this.signIns = database.getRepository(SignIn);
  }

  async begin(user: User): Promise<{ token: string; expiresAt: Date }> {
    const token = randomBytes(32).toString('base64url');
    const expiresAt = new Date(Date.now() + LIFETIME);
    await this.signIns.delete({ expiresAt: LessThan(new Date()) });
    await this.signIns.insert({ tokenHash: hashOf(token), user, expiresAt });
    return { token, expiresAt };
  }

  async withToken(token: string): Promise<SignIn | null> {
    const [signIn] = await this.signIns.find({
      where: { tokenHash: hashOf(token), expiresAt: MoreThan(new Date()) },
      relations: { user: true },
    });
    return signIn ?? null;
  }

  async end(signIn: SignIn): Promise<void> {
    await this.signIns.delete(signIn.id);
  }
}
