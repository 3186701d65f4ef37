import { z } from 'zod';
import type { ApiKey } from '#libs/database';
import { permissionsOf, readInstant, readName } from '#libs/domain';
import { givenPermissions, permission } from '../access/permission.dto';
import { dto } from '../http/dto';
import { listOf } from '../http/paging';
import { instant, readBy } from '../http/validation';

export class NewApiKey extends dto(
  z.strictObject({
    name: readBy(readName).meta({ description: 'The audit trail shows it.', example: 'Abuse desk script' }),
    permissions: givenPermissions.refine((given) => given.length > 0, 'must not be empty'),
    expiresAt: readBy(readInstant)
      .refine((at) => at > Date.now(), 'must lie in the future')
      .nullable()
      .optional()
      .meta({ description: 'By default, never.', example: '2030-01-01T00:00:00Z' }),
  }),
) {}

const keyItem = z.object({
  id: z.string().meta({ format: 'uuid' }),
  name: z.string().meta({ example: 'Abuse desk script' }),
  prefix: z.string().meta({ description: 'How the key begins.', example: 'hbk.x3Qa' }),
  permissions: z.array(permission).describe("They count only while the user's roles have them too."),
  createdAt: instant,
  expiresAt: instant.nullable(),
  lastUsedAt: instant.nullable(),
});

export class ApiKeyList extends dto(listOf(keyItem)) {}

export class CreatedApiKey extends dto(
  keyItem.extend({
    token: z.string().describe('Shown only now. Send it as "Authorization: Bearer <token>".'),
  }),
) {}

export const presentKey = (key: ApiKey): z.output<typeof keyItem> => ({
  id: key.id,
  name: key.name,
  prefix: key.prefix,
  permissions: permissionsOf([{ name: '', permissions: key.permissions }]),
  createdAt: key.createdAt.toISOString(),
  expiresAt: key.expiresAt?.toISOString() ?? null,
  lastUsedAt: key.lastUsedAt?.toISOString() ?? null,
});
