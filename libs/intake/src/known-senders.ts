import { LRUCache } from 'lru-cache';
import { type IntakeRules, networkContains, parseAddress } from '#libs/domain';

export interface Sender {
  address: string;
  known: boolean;
}

/** Rule of evidence 11: a forged line could frame someone, so only these senders count. */
export class KnownSenders {
  private readonly seen = new LRUCache<string, Sender>({ max: 10_000 });
  private readonly registered: Map<string, string | null>;

  constructor(
    private readonly networks: readonly string[],
    registered: IntakeRules['senders'] = [],
  ) {
    this.registered = new Map(registered.map(({ address, sealedSecret }) => [address, sealedSecret]));
  }

  sealedSecretOf(address: string): string | null {
    return this.registered.get(address) ?? null;
  }

  /** `remote` is as the socket gives it: perhaps IPv4 inside IPv6, or with a zone. */
  identify(remote: string): Sender {
    let sender = this.seen.get(remote);
    if (!sender) {
      const address = parseAddress(remote.replace(/%.*/, ''));
      const known =
        address !== null &&
        (this.registered.has(address) || this.networks.some((network) => networkContains(network, address)));
      this.seen.set(remote, (sender = { address: address ?? remote, known }));
    }
    return sender;
  }
}
