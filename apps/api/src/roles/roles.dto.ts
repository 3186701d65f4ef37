import { z } from 'zod';
import type { Role } from '#libs/database';
import { BUILT_IN_ROLES, permissionsOf, readName } from '#libs/domain';
import { givenPermissions, permission } from '../access/permission.dto';
import { dto } from '../http/dto';
import { listOf } from '../http/paging';
import { readBy, trimmedText } from '../http/validation';

const given = z.strictObject({
  name: readBy(readName).meta({ description: 'Unique, in any case.', example: 'Network operations' }),
  description: trimmedText(200).optional().meta({ example: 'Devices and the dashboard' }),
  permissions: givenPermissions,
});

export class NewRole extends dto(given) {}
export class RoleChange extends dto(given.partial()) {}

const roleItem = z.object({
  id: z.int().meta({ example: 2 }),
  name: z.string().meta({ example: 'Search' }),
  description: z.string().meta({ example: 'Look-up and advanced search' }),
  permissions: z.array(permission),
  builtIn: z.boolean().describe('A built-in role cannot be changed or deleted.'),
  users: z.int().describe('How many have it.'),
});

export class RoleItem extends dto(roleItem) {}
export class RoleList extends dto(listOf(roleItem)) {}

export class PermissionList extends dto(
  listOf(
    z.object({
      name: permission,
      area: z.string().meta({ example: 'Look-up' }),
      description: z.string().meta({ example: 'Ask who held a public address and port' }),
    }),
  ),
) {}

export const presentRole = (role: Role, userCounts: ReadonlyMap<number, number>): RoleItem => ({
  id: role.id,
  name: role.name,
  description: role.description,
  permissions: permissionsOf([role]),
  builtIn: BUILT_IN_ROLES.has(role.name),
  users: userCounts.get(role.id) ?? 0,
});
