import { messageOf } from '#libs/domain';

export interface Finding {
  /** With a fault HummingBird cannot run, or cannot keep its guarantees. A warning is a risk. */
  level: 'ok' | 'skipped' | 'warning' | 'fault';
  words: string;
  /** What to do, unless the words say it. */
  mend?: string;
}

export const ok = (words: string): Finding => ({ level: 'ok', words });
export const skipped = (words: string): Finding => ({ level: 'skipped', words });
export const warning = (words: string, mend?: string): Finding => ({ level: 'warning', words, mend });
export const fault = (words: string, mend?: string): Finding => ({ level: 'fault', words, mend });

/** Redis repeats the arguments of a command that it does not know, and those of a sign-in hold the password. */
export const failure = (error: unknown): Finding =>
  fault(messageOf(error).replace(/, with args beginning with:.*/s, '.'));

/** A check that throws has found a fault, and the others still run. */
export async function attempt(check: () => Finding[] | Promise<Finding[]>): Promise<Finding[]> {
  try {
    return await check();
  } catch (error) {
    return [failure(error)];
  }
}
