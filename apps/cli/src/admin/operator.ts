import { userInfo } from 'node:os';
import type { Actor } from '#libs/database';

function loginName(): string {
  try {
    return userInfo().username;
  } catch {
    // A container may run under a number that has no name.
    return `uid ${process.getuid?.()}`;
  }
}

/** Whoever runs the command, as the audit trail names them. */
export const operator = (): Actor => ({ username: `${loginName()} (command line)` });
