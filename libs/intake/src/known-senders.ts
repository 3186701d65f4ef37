import { LRUCache } from 'lru-cache';
import { networkContains, parseAddress } from '#libs/domain';

export interface Sender {
  address: string;
  known: boolean;
}

/** Rule of evidence 11: a forged line could frame someone, so only these senders count. */
export class KnownSenders {
  private readonly seen = new LRUCache<string, Sender>({ max: 10_000 });

  constructor(private readonly networks: readonly string[]) {}

  /** `remote` is as the socket gives it: perhaps IPv4 inside IPv6, or with a zone. */
  identify(remote: string): Sender {
    let sender = this.seen.get(remote);
    if (!sender) {
      const address = parseAddress(remote.replace(/%.*/, ''));
      const known = address !== null && this.networks.some((network) => networkContains(network, address));
      this.seen.set(remote, (sender = { address: address ?? remote, known }));
    }
    return sender;
  }
}
