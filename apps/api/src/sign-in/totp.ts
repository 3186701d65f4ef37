import { Secret, TOTP } from 'otpauth';

const STEP = 30_000;

export const newTotpSecret = (): string => new Secret({ size: 20 }).base32;

/** What an authenticator app scans. */
export const totpUri = (secret: string, issuer: string, username: string): string =>
  // A colon parts the issuer from the name.
  new TOTP({ secret, issuer: issuer.replaceAll(':', ' '), label: username.replaceAll(':', ' ') }).toString();

/** The step that a code belongs to, allowing one either way for the phone's clock; null if it is wrong. */
export function stepOfCode(secret: string, code: string): number | null {
  const [token, timestamp] = [code.replace(/\s/g, ''), Date.now()];
  const delta = /^\d{6}$/.test(token) ? new TOTP({ secret }).validate({ token, timestamp, window: 1 }) : null;
  return delta === null ? null : Math.floor(timestamp / STEP) + delta;
}
