import { Injectable } from '@nestjs/common';
import { Vault } from '#libs/config';
import { NO_TOTP, SignIns, SiteSettingsStore, type User, Users } from '#libs/database';
import { InvalidInput } from '#libs/domain';
import { mustEnrolTotp } from '../access/access.guard';
import type { Principal } from '../access/principal';
import { Refusal } from '../http/refusal';
import { newTotpSecret, stepOfCode, totpUri } from '../sign-in/totp';
import type { TotpEnrolment } from './account.dto';

/** A new secret counts only once its user has shown a code from it, so a failed scan locks nobody out. */
@Injectable()
export class TwoStep {
  constructor(
    private readonly users: Users,
    private readonly signIns: SignIns,
    private readonly settings: SiteSettingsStore,
    private readonly vault: Vault,
  ) {}

  async begin({ id, username }: User): Promise<TotpEnrolment> {
    const secret = newTotpSecret();
    await this.users.update(id, { totpPending: this.vault.seal(secret) });
    const { organisation } = await this.settings.recent();
    return { secret, uri: totpUri(secret, `HummingBird ${organisation}`.trim(), username) };
  }

  async confirm({ user: { id, totpPending }, signInId }: Principal, code: string): Promise<void> {
    if (totpPending === null) throw new Refusal(409, 'Begin with POST /api/v1/auth/totp.');
    const totpStep = stepOfCode(this.vault.open(totpPending), code);
    if (totpStep === null)
      throw new InvalidInput('code', "is wrong. If the next one is too, check the phone's clock");
    await this.users.update(id, { totpSecret: totpPending, totpPending: null, totpStep });
    await this.signIns.endAll(id, signInId);
  }

  async remove(user: User): Promise<void> {
    if (mustEnrolTotp({ ...user, ...NO_TOTP }, (await this.settings.recent()).signIn))
      throw new Refusal(
        409,
        'Two-step sign-in is required of you. You can set up another authenticator instead.',
      );
    await this.users.update(user.id, NO_TOTP);
  }
}
