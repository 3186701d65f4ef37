import { z } from 'zod';
import { dto } from '../http/dto';
import { instant } from '../http/validation';

export const givenPassword = z.string().min(1, 'is required').max(1024).meta({ format: 'password' });
export const givenCode = z
  .string()
  .max(16)
  .meta({ description: 'From the authenticator app.', example: '123456' });

export class Credentials extends dto(
  z.strictObject({
    username: z.string().min(1, 'is required').max(256).meta({ example: 'admin' }),
    password: givenPassword,
    code: givenCode
      .optional()
      .describe('With two-step sign-in. Left out, the answer is 401 with the field "code".'),
    cookie: z
      .boolean()
      .optional()
      .meta({ description: 'For a browser: the token goes into an HttpOnly cookie.', example: false }),
  }),
) {}

export class AccessToken extends dto(
  z.object({
    accessToken: z
      .string()
      .optional()
      .describe('Send it back as "Authorization: Bearer <token>". Absent with the cookie.'),
    csrfToken: z
      .string()
      .optional()
      .describe('With the cookie: send it as X-CSRF-Token with anything but a GET.'),
    expiresAt: instant.describe('At the latest. A sign-in that lies idle ends sooner.'),
  }),
) {}
