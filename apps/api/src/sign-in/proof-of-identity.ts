import { Injectable } from '@nestjs/common';
import { Vault } from '#libs/config';
import { SignInFailures, SiteSettingsStore, type User, Users } from '#libs/database';
import { SECOND } from '#libs/domain';
import { Refusal } from '../http/refusal';
import { stepOfCode } from './totp';

/** Checks passwords and codes, wherever they are asked for, and counts the wrong ones. */
@Injectable()
export class ProofOfIdentity {
  private readonly lastInLine = new Map<string | null, Promise<unknown>>();

  constructor(
    private readonly users: Users,
    private readonly failures: SignInFailures,
    private readonly settings: SiteSettingsStore,
    private readonly vault: Vault,
  ) {}

  withPassword(username: string, password: string, address: string | null): Promise<User | null> {
    return this.attempt(username, address, () => this.users.withPassword(username, password));
  }

  /** A code is good once. */
  async withCode(user: User, sealedSecret: string, code: string, address: string | null): Promise<boolean> {
    const proven = await this.attempt(user.username, address, async () => {
      const step = stepOfCode(this.vault.open(sealedSecret), code);
      return step !== null && (await this.users.spendTotpStep(user.id, step)) ? user : null;
    });
    return proven !== null;
  }

  /** One address's tries take turns, so that many at once cannot all slip in before the first is counted. */
  private attempt(
    username: string,
    address: string | null,
    check: () => Promise<User | null>,
  ): Promise<User | null> {
    const counted = async (): Promise<User | null> => {
      const wait = await this.failures.waitFor(username, address, (await this.settings.recent()).signIn);
      if (wait > 0) {
        const retryAfterSeconds = Math.ceil(wait / SECOND);
        throw new Refusal(429, `Too many failed sign-ins. Try again in ${retryAfterSeconds} s.`, {
          retryAfterSeconds,
        });
      }
      const user = await check();
      if (!user) await this.failures.note(username, address);
      return user;
    };
    const mine = (this.lastInLine.get(address) ?? Promise.resolve()).then(counted, counted);
    this.lastInLine.set(address, mine);
    return mine.finally(() => this.lastInLine.get(address) === mine && this.lastInLine.delete(address));
  }
}
