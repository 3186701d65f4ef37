import { createZodDto } from 'nestjs-zod';
import { z } from 'zod';
import { instant } from '../http/validation';

export class Credentials extends createZodDto(
  z.strictObject({
    username: z.string().min(1, 'is required').max(256).meta({ example: 'admin' }),
    password: z.string().min(1, 'is required').max(1024).meta({ format: 'password' }),
  }),
) {}

export class AccessToken extends createZodDto(
  z.object({
    accessToken: z.string().describe('Send it back as "Authorization: Bearer <token>".'),
    expiresAt: instant,
  }),
) {}
