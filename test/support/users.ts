export const PASSWORD = 'a long enough password';

let made = 0;

/** A new user, signed in, who has these roles. */
export async function userWithRoles(instance, roles) {
  const user = await instance.api('/users', { username: `user${++made}`, password: PASSWORD, roles });
  const { accessToken } = await instance.api('/auth/login', { username: user.username, password: PASSWORD });
  return { ...user, token: accessToken };
}

/** A new user, signed in, with a role of their own that has these permissions. */
export async function userWith(instance, permissions) {
  const role = await instance.api('/roles', { name: `role${++made}`, permissions });
  return { ...(await userWithRoles(instance, [role.name])), role };
}
