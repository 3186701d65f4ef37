import { InvalidInput, type SignInPolicy } from '#libs/domain';

export function checkNewPassword(
  field: string,
  password: string,
  username: string,
  policy: SignInPolicy,
): void {
  if ([...password].length < policy.minPasswordLength)
    throw new InvalidInput(field, `must have at least ${policy.minPasswordLength} characters`);
  if (password.toLowerCase() === username.toLowerCase())
    throw new InvalidInput(field, 'must not be the user name');
}
