import { Inject, Injectable } from '@nestjs/common';
import { LRUCache } from 'lru-cache';
import { radiusSecret, SETTINGS, type Settings, Vault, WrongKey } from '#libs/config';
import { LiveRules } from '#libs/intake';

export interface Secret {
  /** Null if it cannot be opened. The shared one never stands in for a device's own. */
  text: string | null;
  /** Why a packet that it does not fit is rejected. */
  mismatch: string;
}

/** The secret that each sender must sign with. */
@Injectable()
export class Secrets {
  private readonly shared: Secret;
  private readonly opened = new LRUCache<string, Secret>({
    max: 20_000,
    memoMethod: (sealed) => this.open(sealed),
  });

  constructor(
    @Inject(SETTINGS) settings: Settings,
    private readonly vault: Vault,
    private readonly rules: LiveRules,
  ) {
    this.shared = { text: radiusSecret(settings), mismatch: 'it is not signed with HB_RADIUS_SECRET' };
  }

  of(address: string): Secret {
    const sealed = this.rules.senders.sealedSecretOf(address);
    return sealed === null ? this.shared : this.opened.memo(sealed);
  }

  private open(sealed: string): Secret {
    try {
      return { text: this.vault.open(sealed), mismatch: "it is not signed with its device's own secret" };
    } catch (error) {
      if (!(error instanceof WrongKey)) throw error;
      const mismatch =
        "its device's secret was sealed with another key: give every app the same HB_SECRET_KEY";
      return { text: null, mismatch };
    }
  }
}
