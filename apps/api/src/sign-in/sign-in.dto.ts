import { z } from 'zod';
import { dto } from '../http/dto';
import { instant } from '../http/validation';

export class Credentials extends dto(
  z.strictObject({
    username: z.string().min(1, 'is required').max(256).meta({ example: 'admin' }),
    password: z.string().min(1, 'is required').max(1024).meta({ format: 'password' }),
  }),
) {}

export class AccessToken extends dto(
  z.object({
    accessToken: z.string().describe('Send it back as "Authorization: Bearer <token>".'),
    expiresAt: instant,
  }),
) {}
