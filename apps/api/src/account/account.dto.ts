import { z } from 'zod';
import { permission } from '../access/permission.dto';
import { dto } from '../http/dto';
import { givenCode, givenPassword } from '../sign-in/sign-in.dto';
import { userItem } from '../users/users.dto';

export class Me extends dto(
  z.object({
    user: userItem,
    permissions: z.array(permission).describe('What this sign-in or key may do now.'),
    mustEnrolTotp: z.boolean().describe('Nothing else is allowed until two-step sign-in is set up.'),
    csrfToken: z
      .string()
      .nullable()
      .describe('With the cookie: send it as X-CSRF-Token with anything but a GET.'),
    organisation: z.string().meta({ example: 'Example Broadband' }),
    displayZone: z.string().meta({ example: 'Asia/Karachi' }),
    toleranceSeconds: z.number().meta({ description: "A look-up's, by default.", example: 5 }),
    minPasswordLength: z.int().meta({ example: 10 }),
  }),
) {}

export const passwordProof = z.strictObject({ currentPassword: givenPassword });

export class PasswordProof extends dto(passwordProof) {}
export class PasswordChange extends dto(passwordProof.extend({ newPassword: givenPassword })) {}
export class TotpCode extends dto(z.strictObject({ code: givenCode })) {}

export class TotpEnrolment extends dto(
  z.object({
    secret: z.string().describe('In base 32, to type into an authenticator app.'),
    uri: z.string().describe('The same as an otpauth: address, for a QR code.'),
  }),
) {}
