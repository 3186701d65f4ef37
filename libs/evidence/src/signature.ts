// A report holds one mark, `hummingbird-ed25519:<public key>:<signature>`, in lower-case hexadecimal. What is signed
// is the whole file with the signature's own digits as zeros. So no byte is outside it, and a verifier parses neither
// PDF nor JSON. Text in a report may imitate a mark, which is why the real one comes last.
import { createPublicKey, type KeyObject, sign, verify } from 'node:crypto';
import { fingerprintOf } from './keys';

const LABEL = 'hummingbird-ed25519:';
const KEY_DIGITS = 64;
const BLANK = '0'.repeat(128);
const MARK = /^([\da-f]{64}):([\da-f]{128})$/;

/** Signs the file that `around` makes of a mark. */
export function signed(privateKey: KeyObject, around: (mark: string) => Buffer): Buffer {
  const { x = '' } = createPublicKey(privateKey).export({ format: 'jwk' });
  const head = `${LABEL}${Buffer.from(x, 'base64url').toString('hex')}:`;
  const file = around(head + BLANK);
  file.write(sign(null, file, privateKey).toString('hex'), file.lastIndexOf(head) + head.length, 'latin1');
  return file;
}

export type Verification = { state: 'unsigned' | 'altered' } | { state: 'intact'; fingerprint: string };

/** Intact means that the file is as the key in it signed it. Whose key that is, the file cannot prove. */
export function verifyReport(file: Buffer): Verification {
  const label = file.lastIndexOf(LABEL);
  if (label < 0) return { state: 'unsigned' };
  const keyAt = label + LABEL.length;
  const signatureAt = keyAt + KEY_DIGITS + 1;
  const [, key, signature] = MARK.exec(file.toString('latin1', keyAt, signatureAt + BLANK.length)) ?? [];
  if (key === undefined || signature === undefined) return { state: 'altered' };
  const blanked = Buffer.from(file);
  blanked.write(BLANK, signatureAt, 'latin1');
  const x = Buffer.from(key, 'hex').toString('base64url');
  const publicKey = createPublicKey({ key: { kty: 'OKP', crv: 'Ed25519', x }, format: 'jwk' });
  return verify(null, blanked, publicKey, Buffer.from(signature, 'hex'))
    ? { state: 'intact', fingerprint: fingerprintOf(publicKey) }
    : { state: 'altered' };
}
