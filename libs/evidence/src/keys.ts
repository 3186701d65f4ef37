import { createHash, createPublicKey, generateKeyPairSync, type KeyObject } from 'node:crypto';
import type { Vault } from '#libs/config';
import { InvalidInput } from '#libs/domain';

/** The SHA-256 of the public key in DER, as `openssl pkey -pubin -outform DER | sha256sum` gives it. */
export const fingerprintOf = (publicKey: KeyObject | string): string =>
  createHash('sha256')
    .update(
      (typeof publicKey === 'string' ? createPublicKey(publicKey) : publicKey).export({
        type: 'spki',
        format: 'der',
      }),
    )
    .digest('hex');

export function newSigningKey(vault: Vault): { publicKey: string; sealedPrivateKey: string } {
  const { publicKey, privateKey } = generateKeyPairSync('ed25519', {
    publicKeyEncoding: { type: 'spki', format: 'pem' },
    privateKeyEncoding: { type: 'pkcs8', format: 'pem' },
  });
  return { publicKey, sealedPrivateKey: vault.seal(privateKey) };
}

/** As people copy it from paper: in groups, with colons, in either case. */
export function readFingerprint(field: string, text: string): string {
  const digits = text.replace(/^\s*sha-?256/i, '').replace(/[\s:-]/g, '');
  if (/^[\da-f]{64}$/i.test(digits)) return digits.toLowerCase();
  throw new InvalidInput(field, 'must be a whole fingerprint: 64 hexadecimal digits');
}

/** The fingerprints of the keys in a text, which may be a mail or the API's JSON, saved in any usual way. */
export function readPublicKeys(field: string, file: Buffer): string[] {
  const text = file.toString('latin1').replace(/\0|\\[nr]/g, '');
  const fingerprints = [...text.matchAll(/-----BEGIN PUBLIC KEY-----([^-]+)-----END PUBLIC KEY-----/g)].map(
    ([, base64 = '']) => {
      try {
        const key = createPublicKey({ key: Buffer.from(base64, 'base64'), format: 'der', type: 'spki' });
        return fingerprintOf(key);
      } catch {
        throw new InvalidInput(field, 'holds a damaged public key');
      }
    },
  );
  if (fingerprints.length > 0) return fingerprints;
  throw new InvalidInput(field, 'must hold a public key that begins with -----BEGIN PUBLIC KEY-----');
}
