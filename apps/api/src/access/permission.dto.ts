import { z } from 'zod';
import { ALL_PERMISSIONS } from '#libs/domain';

export const permission = z.enum(ALL_PERMISSIONS);

/** Each once, in the order of declaration. */
export const givenPermissions = z
  .array(permission)
  .max(200)
  .transform((given) => ALL_PERMISSIONS.filter((each) => given.includes(each)))
  .meta({ description: 'See /permissions.', example: ['lookups.run'] });
