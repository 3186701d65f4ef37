import { createHash, randomBytes } from 'node:crypto';
import { SECOND } from '#libs/domain';

export const newToken = (): string => randomBytes(32).toString('base64url');

/** Only the hash is stored, so a copy of the database signs nobody in. */
export const hashOfToken = (token: string): Buffer => createHash('sha256').update(token).digest();

/** Noting every use would cost each request a write. */
export const isWorthNoting = (lastUse: Date | null): boolean => Date.now() - Number(lastUse) > 10 * SECOND;
