import { z } from 'zod';
import type { SignIn } from '#libs/database';
import type { Principal } from '../access/principal';
import { dto } from '../http/dto';
import { listOf } from '../http/paging';
import { instant } from '../http/validation';

const signInItem = z.object({
  id: z.string().meta({ format: 'uuid' }),
  current: z.boolean().describe('It made this request.'),
  address: z.string().nullable().meta({ example: '192.0.2.10' }),
  userAgent: z.string().nullable(),
  createdAt: instant,
  lastUsedAt: instant,
  expiresAt: instant.describe('At the latest.'),
});

export class SignInList extends dto(listOf(signInItem)) {}

export const presentSignIn = (signIn: SignIn, caller: Principal): z.output<typeof signInItem> => ({
  id: signIn.id,
  current: signIn.id === caller.signInId,
  address: signIn.address,
  userAgent: signIn.userAgent,
  createdAt: signIn.createdAt.toISOString(),
  lastUsedAt: signIn.lastUsedAt.toISOString(),
  expiresAt: signIn.expiresAt.toISOString(),
});
