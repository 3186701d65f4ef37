import { createCipheriv, createDecipheriv, createHmac, hkdfSync, randomBytes } from 'node:crypto';
import type { AppName } from './apps';
import { dataFile, sharedSecret } from './data-directory';
import { StartupError } from './startup-error';
import type { Settings } from './variables';

export const KEY_FILE = 'secret-key';
const CIPHER = 'aes-256-gcm';
const VERSION = 'v1';

type Purpose = 'vault' | 'tags';

const secretKey = (settings: Settings): string => sharedSecret(settings, 'HB_SECRET_KEY', KEY_FILE);

/** The key's first use may come months after the start, so one that cannot be generated is asked for at once. */
export function requireSecretKey(app: AppName, settings: Settings): void {
  const handlesSecrets = app !== 'syslog-agent' && app !== 'flow-agent';
  if (handlesSecrets && settings.HB_GENERATE_SECRETS === 'no') secretKey(settings);
}

/** The secret was sealed with another key than this process has. */
export class WrongKey extends StartupError {}

/** Seals secrets that must be read again. The key is never in the database, so a copy of that reveals none. */
export class Vault {
  private readonly derived: Partial<Record<Purpose, Buffer>> = {};

  constructor(private readonly settings: Settings) {}

  seal(secret: string): string {
    const nonce = randomBytes(12);
    const cipher = createCipheriv(CIPHER, this.keyFor('vault'), nonce);
    const parts = [nonce, Buffer.concat([cipher.update(secret), cipher.final()]), cipher.getAuthTag()];
    return [VERSION, ...parts.map((part) => part.toString('base64url'))].join('.');
  }

  open(sealed: string): string {
    const key = this.keyFor('vault');
    const [, nonce = '', content = '', tag = ''] = sealed.split('.');
    try {
      const decipher = createDecipheriv(CIPHER, key, Buffer.from(nonce, 'base64url'), { authTagLength: 16 });
      decipher.setAuthTag(Buffer.from(tag, 'base64url'));
      return Buffer.concat([decipher.update(content, 'base64url'), decipher.final()]).toString();
    } catch {
      throw new WrongKey(
        `A stored secret was sealed with another key. Give every app the same HB_SECRET_KEY, or restore ${dataFile(this.settings, KEY_FILE)}.`,
      );
    }
  }

  /** Sixteen bits that tell texts apart. Without the key they say nothing of a text, and with it too little to recover one. */
  tag(text: string): string {
    return createHmac('sha256', this.keyFor('tags')).update(text).digest().toString('hex', 0, 2);
  }

  /** Read at first use, so that a process with no secret to handle needs no data directory. */
  private keyFor(purpose: Purpose): Buffer {
    return (this.derived[purpose] ??= Buffer.from(
      hkdfSync('sha256', secretKey(this.settings), '', purpose, 32),
    ));
  }
}
