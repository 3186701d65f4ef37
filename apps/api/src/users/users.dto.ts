import { z } from 'zod';
import type { User } from '#libs/database';
import { readName, readText } from '#libs/domain';
import { dto } from '../http/dto';
import { listOf } from '../http/paging';
import { numberId, uuid } from '../http/path-id';
import { instant, readBy } from '../http/validation';
import { givenPassword } from '../sign-in/sign-in.dto';

const fields = {
  username: readBy(readName).meta({ description: 'Unique, in any case.', example: 'clerk1' }),
  displayName: readBy((field, text) => readText(field, text.trim(), 100) || null)
    .nullable()
    .optional()
    .meta({ example: 'Compliance desk' }),
  roles: z
    .array(readBy(readName))
    .max(100)
    .meta({ description: 'Their names.', example: ['Search'] }),
  disabled: z
    .boolean()
    .optional()
    .meta({ description: 'Ends their sign-ins, and stops their keys.', example: false }),
  totpRequired: z
    .boolean()
    .optional()
    .meta({ description: 'They can do nothing until they set up two-step sign-in.', example: false }),
};

export class NewUser extends dto(z.strictObject({ ...fields, password: givenPassword })) {}

export class UserChange extends dto(z.strictObject(fields).partial()) {}

export class PasswordReset extends dto(
  z.strictObject({ password: givenPassword.optional().describe('Left out, one is generated.') }),
) {}

export class GeneratedPassword extends dto(
  z.object({ password: z.string().nullable().describe('Shown only now. Null if you gave one.') }),
) {}

export class UserAndCredential extends dto(z.object({ id: numberId, credentialId: uuid })) {}

export const userItem = z.object({
  id: z.int().meta({ example: 2 }),
  username: z.string().meta({ example: 'clerk1' }),
  displayName: z.string().nullable().meta({ example: 'Compliance desk' }),
  roles: z.array(z.string()).meta({ example: ['Search'] }),
  disabled: z.boolean().meta({ example: false }),
  totpEnabled: z.boolean(),
  totpRequired: z.boolean(),
  createdAt: instant,
  lastSignIn: instant.nullable(),
});

export class UserItem extends dto(userItem) {}
export class UserList extends dto(listOf(userItem)) {}

export const presentUser = (user: User): UserItem => ({
  id: user.id,
  username: user.username,
  displayName: user.displayName,
  roles: user.roles.toSorted((a, b) => a.id - b.id).map(({ name }) => name),
  disabled: user.disabled,
  totpEnabled: user.totpSecret !== null,
  totpRequired: user.totpRequired,
  createdAt: user.createdAt.toISOString(),
  lastSignIn: user.lastSignIn?.toISOString() ?? null,
});
