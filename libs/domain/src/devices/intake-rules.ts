import type { SiteSettings } from '../settings/site-settings';
import type { CustomFormat } from './custom-format';

/** What the agents need of the database. It reaches them through Redis, so fields may be added but never changed. */
export interface IntakeRules {
  /** The addresses of registered devices. */
  senders: { address: string; sealedSecret: string | null }[];
  filters: SiteSettings['filters'];
  /** For the port filter. */
  formats?: CustomFormat[];
  /** For a device with several addresses, the one that decides its shard. */
  routedAs?: Record<string, string>;
}
