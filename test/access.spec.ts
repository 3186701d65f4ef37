import { once } from 'node:events';
import { request as httpRequest } from 'node:http';
import { TOTP } from 'otpauth';
import { Client } from 'pg';
import { serverUrl } from '#libs/config';
import { ALL_PERMISSIONS } from '#libs/domain';
import { until } from '#libs/harness';
import { Site } from './support/site';
import { PASSWORD, userWith, userWithRoles } from './support/users';
import { at, PUBLIC } from './support/wire';

// Each test that fails to sign in does so from an address of its own, as a trusted proxy would tell it.
const site = Site.forSuite({
  HB_TRUSTED_PROXIES: '127.0.0.1',
  HB_CORS_ORIGINS: 'https://portal.example.net',
});
const call = (method, route, body?, token?) => site.instance.call(method, route, { body, token });
const statusOf = async (...request) => (await call(...request)).status;
const works = async (token) => (await statusOf('GET', '/auth/me', undefined, token)) === 200;
const signIn = (body, from = '192.0.2.1') =>
  site.instance.call('POST', '/auth/login', { body, token: null, headers: { 'x-forwarded-for': from } });
const tokenOf = async ({ username }, password = PASSWORD) =>
  (await signIn({ username, password })).body.accessToken;
const clerk = () => userWithRoles(site.instance, ['Search']);
const entries = async (filter) => (await call('GET', `/audit?${new URLSearchParams(filter)}`)).body.items;
const question = { ip: PUBLIC, port: 5000, time: at(0) };

describe('every route', () => {
  const NO_SUCH_ID = '999999';
  let routes;
  beforeAll(async () => {
    const { paths } = await (await fetch(`${site.instance.url}/docs-json`)).json();
    routes = Object.entries(paths).flatMap(([path, methods]) =>
      Object.entries(methods).map(([method, operation]) => ({
        name: `${method.toUpperCase()} ${path.replace('/api/v1', '')}`,
        method: method.toUpperCase(),
        path: path.replace(/\{\w+\}/g, NO_SUCH_ID),
        operation,
      })),
    );
  });

  /** The routes that let the caller past the guard. A body that no route takes keeps them from acting. */
  async function reachedWith(token) {
    const reached = [];
    const signOutLast = routes.toSorted((a, b) => a.name.endsWith('logout') - b.name.endsWith('logout'));
    for (const { name, method, path } of signOutLast) {
      const response = await fetch(site.instance.url + path, {
        method,
        headers: { 'content-type': 'application/json', ...(token && { authorization: `Bearer ${token}` }) },
        ...(method !== 'GET' && { body: '{"noSuchField":1}' }),
      });
      await response.arrayBuffer();
      expect([name, response.status < 500]).toEqual([name, true]);
      if (response.status !== (token ? 403 : 401)) reached.push(name);
      if (token) expect([name, response.status]).not.toEqual([name, 401]);
    }
    return reached.sort();
  }

  const OPEN = ['GET /health/live', 'GET /health/ready', 'POST /auth/login'];
  const OWN_ACCOUNT = /^\w+ \/(?:auth\/|permissions$)/;

  test('declares who may call it, and is described', () => {
    const lacking = routes.filter(({ operation }) => !operation['x-access'] || !operation.summary);
    expect(routes.length).toBeGreaterThan(30);
    expect(lacking.map(({ name }) => name)).toEqual([]);
  });

  test('that is not a GET is audited', () => {
    const unaudited = routes.filter(({ method, operation }) => method !== 'GET' && !operation['x-audit']);
    // Sign-in writes its own entry, as it has no caller yet.
    expect(unaudited.map(({ name }) => name)).toEqual(['POST /auth/login']);
  });

  test('is closed without credentials, but for sign-in and health', async () => {
    expect(await reachedWith(null)).toEqual(OPEN);
  });

  test('is open to Admin', async () => {
    const { token } = await userWithRoles(site.instance, ['Admin']);
    expect(await reachedWith(token)).toEqual(routes.map(({ name }) => name).sort());
  });

  test('is closed to a user with no role, but for their own account', async () => {
    const reached = await reachedWith((await userWithRoles(site.instance, [])).token);
    expect(reached.filter((name) => !OWN_ACCOUNT.test(name) && !OPEN.includes(name))).toEqual([]);
    expect(reached).not.toContain('POST /auth/api-keys');
  });

  test('is closed to Search, but for look-up and search', async () => {
    const reached = await reachedWith((await clerk()).token);
    const areas = reached
      .filter((name) => !OWN_ACCOUNT.test(name) && !OPEN.includes(name))
      .map((name) => name.split('/')[1]);
    expect(new Set(areas)).toEqual(
      new Set(['connections', 'lookups', 'saved-searches', 'search', 'sessions', 'subscribers']),
    );
  });
});

describe('users', () => {
  test('are made, listed by page, changed and deleted', async () => {
    const made = await call('POST', '/users', { username: ' Desk ', password: PASSWORD, roles: ['search'] });
    expect(made).toMatchObject({
      status: 201,
      body: { username: 'Desk', roles: ['Search'], disabled: false },
    });
    expect(JSON.stringify(made.body)).not.toMatch(/argon|password/i);
    const token = await tokenOf({ username: 'desk' });
    const route = `/users/${made.body.id}`;
    expect(await site.list('/users', { limit: 1 })).toEqual(await site.list('/users'));
    expect((await call('PATCH', route, { displayName: 'Front desk' })).body).toMatchObject({
      displayName: 'Front desk',
      roles: ['Search'],
      lastSignIn: expect.any(String),
    });
    const [{ password_hash }] = await site.instance.sql('SELECT password_hash FROM users WHERE id = $1', [
      made.body.id,
    ]);
    expect(password_hash).toMatch(/^\$argon2id\$/);
    expect([await statusOf('DELETE', route), await statusOf('GET', route), await works(token)]).toEqual([
      204,
      404,
      false,
    ]);
    expect(await entries({ action: 'users.delete', outcome: 'ok' })).toMatchObject([
      { parameters: { username: 'Desk' } },
    ]);
  });

  test.each([
    [{ username: 'ADMIN' }, 409, 'username'],
    [{ username: ' ' }, 400, 'username'],
    [{ username: 'ad\u200bmin' }, 400, 'username'],
    [{ username: 'a\0b' }, 400, 'username'],
    [{ password: 'short' }, 400, 'password'],
    [{ username: 'long-user-name', password: 'LONG-user-name' }, 400, 'password'],
    [{ roles: ['Nobody'] }, 400, 'roles'],
    [{ roles: 'Search' }, 400, 'roles'],
  ])('%j is refused at its field', async (fault, status, field) => {
    const body = { username: 'refused', password: PASSWORD, roles: [], ...fault };
    expect(await call('POST', '/users', body)).toMatchObject({ status, body: { field } });
  });

  test('disabling ends sign-ins for good, and a change of role counts at the next request', async () => {
    const user = await clerk();
    const route = `/users/${user.id}`;
    await call('PATCH', route, { roles: [] });
    expect(await statusOf('POST', '/lookups', question, user.token)).toBe(403);
    await call('PATCH', route, { roles: ['Search'] });
    expect(await statusOf('POST', '/lookups', question, user.token)).toBe(200);
    await call('PATCH', route, { disabled: true });
    expect([await works(user.token), await tokenOf(user)]).toEqual([false, undefined]);
    await call('PATCH', route, { disabled: false });
    expect([await works(user.token), await works(await tokenOf(user))]).toEqual([false, true]);
  });

  test('an admin resets the password of another, and not their own', async () => {
    const user = await clerk();
    const { password } = (await call('POST', `/users/${user.id}/password`, {})).body;
    expect([await works(user.token), await tokenOf(user)]).toEqual([false, undefined]);
    expect(await works(await tokenOf(user, password))).toBe(true);
    expect(await statusOf('POST', '/users/1/password', {})).toBe(409);
  });

  test('a user changes their password against the present one, which ends their other sign-ins', async () => {
    const user = await clerk();
    const other = await tokenOf(user);
    const change = (currentPassword) =>
      call('POST', '/auth/password', { currentPassword, newPassword: 'another long one' }, user.token);
    expect(await change('wrong')).toMatchObject({ status: 403, body: { field: 'currentPassword' } });
    expect((await change(PASSWORD)).status).toBe(204);
    expect([await works(user.token), await works(other)]).toEqual([true, false]);
    expect(await works(await tokenOf(user, 'another long one'))).toBe(true);
  });

  test('the last admin stays, even when two remove each other at once', async () => {
    for (const { id, roles } of await site.list('/users'))
      if (id !== 1 && roles.includes('Admin')) await call('DELETE', `/users/${id}`);
    expect([
      await statusOf('DELETE', '/users/1'),
      await statusOf('PATCH', '/users/1', { disabled: true }),
      await statusOf('PATCH', '/users/1', { roles: ['Search'] }),
    ]).toEqual([409, 409, 409]);

    const second = await userWithRoles(site.instance, ['Admin']);
    const statuses = await Promise.all([
      statusOf('PATCH', `/users/${second.id}`, { roles: [] }),
      statusOf('PATCH', '/users/1', { roles: [] }, second.token),
    ]);
    expect(statuses.filter((status) => status === 200)).toHaveLength(1);
    if (statuses[1] === 200) await call('PATCH', '/users/1', { roles: ['Admin'] }, second.token);
  });
});

describe('roles', () => {
  test('the built-in ones cannot be changed', async () => {
    const [admin, search] = await site.list('/roles', { limit: 1 });
    expect(admin).toMatchObject({ name: 'Admin', builtIn: true, permissions: ALL_PERMISSIONS });
    expect(search).toMatchObject({
      name: 'Search',
      builtIn: true,
      permissions: ['lookups.run', 'search.run'],
    });
    expect([
      await statusOf('PATCH', `/roles/${search.id}`, { permissions: [] }),
      await statusOf('DELETE', `/roles/${admin.id}`),
      await statusOf('POST', '/roles', { name: 'admin', permissions: [] }),
    ]).toEqual([409, 409, 409]);
    expect((await site.list('/permissions')).map(({ name }) => name)).toEqual(ALL_PERMISSIONS);
  });

  test('a change counts at once, and one in use cannot be deleted', async () => {
    const { id, role, token } = await userWith(site.instance, ['status.read']);
    expect(await statusOf('GET', '/status', undefined, token)).toBe(200);
    await call('PATCH', `/roles/${role.id}`, { permissions: ['audit.read'] });
    expect(await statusOf('GET', '/status', undefined, token)).toBe(403);
    expect(await statusOf('DELETE', `/roles/${role.id}`)).toBe(409);
    await call('DELETE', `/users/${id}`);
    expect(await statusOf('DELETE', `/roles/${role.id}`)).toBe(204);
  });

  test('nobody grants what they do not hold, or takes over someone who holds more', async () => {
    const { id, role, token } = await userWith(site.instance, [
      'users.manage',
      'roles.manage',
      'keys.create',
    ]);
    const newUser = { username: 'deputy', password: PASSWORD };
    for (const request of [
      ['POST', '/users', { ...newUser, roles: ['Search'] }],
      ['PATCH', `/users/${id}`, { roles: ['Admin'] }],
      ['POST', '/roles', { name: 'More', permissions: ['lookups.run'] }],
      ['PATCH', `/roles/${role.id}`, { permissions: ['lookups.run'] }],
      ['POST', '/auth/api-keys', { name: 'More', permissions: ['lookups.run'] }],
      ['POST', '/users/1/password', {}],
      ['PATCH', '/users/1', { disabled: true }],
      ['DELETE', '/users/1', undefined],
      ['DELETE', '/users/1/totp', undefined],
      ['DELETE', '/users/1/sign-ins', undefined],
    ])
      expect([request, await statusOf(...request, token)]).toEqual([request, 403]);
    expect(await statusOf('POST', '/users', { ...newUser, roles: [role.name] }, token)).toBe(201);
  });
});

describe('sign-ins', () => {
  const age = (user, column, interval) =>
    site.instance.sql(`UPDATE sign_ins SET ${column} = now() - $2::interval WHERE user_id = $1`, [
      user.id,
      interval,
    ]);

  test('are listed and ended by their user or an admin, and by nobody else', async () => {
    const [user, stranger] = [await clerk(), await clerk()];
    const [second, third] = [await tokenOf(user), await tokenOf(user)];
    const { items } = (await call('GET', '/auth/sign-ins', undefined, user.token)).body;
    expect(items).toMatchObject([
      { address: '192.0.2.1', current: false },
      { current: false },
      { current: true },
    ]);
    expect(await statusOf('DELETE', `/auth/sign-ins/${items[0].id}`, undefined, stranger.token)).toBe(404);
    await call('DELETE', `/auth/sign-ins/${items[0].id}`, undefined, user.token);
    await call('DELETE', `/users/${user.id}/sign-ins/${items[1].id}`);
    expect([await works(third), await works(second), await works(user.token)]).toEqual([false, false, true]);
    expect(await site.list(`/users/${user.id}/sign-ins`)).toHaveLength(1);
    await call('DELETE', `/users/${user.id}/sign-ins`);
    expect(await works(user.token)).toBe(false);
  });

  test('end when idle or old, and a looser policy brings none back', async () => {
    const [idle, old] = [await clerk(), await clerk()];
    await age(idle, 'last_used_at', '59 minutes');
    await site.instance.call('GET', '/auth/me', { token: idle.token, headers: { 'x-background': '1' } });
    await age(old, 'created_at', '13 hours');
    await call('PATCH', '/settings', { signIn: { idleMinutes: 58 } });
    expect([await works(idle.token), await works(old.token)]).toEqual([false, false]);
    await call('PATCH', '/settings', { signIn: { idleMinutes: 120, lifetimeHours: 24 } });
    expect([await works(idle.token), await works(old.token)]).toEqual([false, false]);
  });

  test('the cookie is hidden from scripts, and changes nothing without its CSRF token', async () => {
    const body = { username: (await clerk()).username, password: PASSWORD, cookie: true };
    const response = await site.instance.send('POST', '/auth/login', {
      body,
      headers: { 'x-forwarded-proto': 'https' },
    });
    const [cookie, ...attributes] = response.headers.get('set-cookie').split('; ');
    const { csrfToken, accessToken } = await response.json();
    expect(attributes).toEqual(expect.arrayContaining(['HttpOnly', 'SameSite=Strict', 'Secure']));
    expect(accessToken).toBeUndefined();
    const send = (method, route, headers = {}) =>
      site.instance.call(method, route, { token: null, headers: { cookie, ...headers } });
    expect((await send('GET', '/auth/me')).body.csrfToken).toBe(csrfToken);
    const behindProxy = { authorization: `Basic ${btoa('proxy:user')}` };
    expect((await send('GET', '/auth/me', behindProxy)).status).toBe(200);
    expect((await send('POST', '/auth/logout', behindProxy)).status).toBe(403);
    expect((await send('GET', '/auth/me', { authorization: 'Bearer ended' })).status).toBe(401);
    expect((await send('POST', '/auth/logout')).status).toBe(403);
    expect(
      (await send('POST', '/auth/logout', { 'x-csrf-token': 'x'.repeat(csrfToken.length) })).status,
    ).toBe(403);
    expect((await send('POST', '/auth/logout', { 'x-csrf-token': csrfToken })).status).toBe(204);
    expect((await send('GET', '/auth/me')).status).toBe(401);
  });

  test('wrong passwords are throttled alike whether or not the name exists, and lock nobody else out', async () => {
    const user = await clerk();
    const answers = async (username, from) => {
      const all = await Promise.all(
        Array.from({ length: 12 }, () => signIn({ username, password: 'wrong' }, from)),
      );
      return all.map(({ status }) => status).sort();
    };
    const expected = [...Array(10).fill(401), 429, 429];
    expect(await answers(user.username, '198.51.100.1')).toEqual(expected);
    expect(await answers('nobody', '198.51.100.2')).toEqual(expected);
    const right = {
      body: { username: user.username, password: PASSWORD },
      headers: { 'x-forwarded-for': '198.51.100.1' },
    };
    const locked = await site.instance.send('POST', '/auth/login', right);
    expect([locked.status, Number(locked.headers.get('retry-after')) > 0]).toEqual([429, true]);
    expect(await works(await tokenOf(user))).toBe(true);
  });

  test("only the named sites may read answers in a browser, and never with the console's cookie", async () => {
    const headersFor = async (origin) =>
      (await site.instance.send('GET', '/auth/me', { headers: { origin } })).headers;
    const allowed = await headersFor('https://portal.example.net');
    expect(allowed.get('access-control-allow-origin')).toBe('https://portal.example.net');
    expect(allowed.get('access-control-allow-credentials')).toBeNull();
    expect((await headersFor('https://other.example.net')).get('access-control-allow-origin')).toBeNull();
    expect(Object.fromEntries(allowed)).toMatchObject({
      'cache-control': 'no-store',
      'x-content-type-options': 'nosniff',
      'content-security-policy': expect.stringContaining("default-src 'self'"),
    });
  });
});

describe('two-step sign-in', () => {
  const codeOf = (secret, steps = 0) =>
    new TOTP({ secret }).generate({ timestamp: Date.now() + steps * 30_000 });
  async function enrol({ token }) {
    const { secret } = (await call('POST', '/auth/totp', { currentPassword: PASSWORD }, token)).body;
    expect(await statusOf('POST', '/auth/totp/confirm', { code: codeOf(secret, 5) }, token)).toBe(400);
    expect(await statusOf('POST', '/auth/totp/confirm', { code: codeOf(secret) }, token)).toBe(204);
    return secret;
  }

  test('asks for a code, takes each once, and keeps its secret sealed', async () => {
    const user = await clerk();
    const secret = await enrol(user);
    const withCode = (code) => signIn({ username: user.username, password: PASSWORD, code }, '198.51.100.3');
    expect(await withCode(undefined)).toMatchObject({ status: 401, body: { field: 'code' } });
    const code = codeOf(secret, 1);
    expect([(await withCode(code)).status, (await withCode(code)).status]).toEqual([200, 401]);
    expect(JSON.stringify(await site.instance.sql('SELECT * FROM users'))).not.toContain(secret);
    expect(await statusOf('POST', '/auth/totp/remove', { currentPassword: PASSWORD }, user.token)).toBe(204);
    expect((await withCode(undefined)).status).toBe(200);
  });

  test('can be required, which allows nothing else until it is set up', async () => {
    const user = await clerk();
    await call('PATCH', `/users/${user.id}`, { totpRequired: true });
    expect((await call('GET', '/auth/me', undefined, user.token)).body.mustEnrolTotp).toBe(true);
    expect(await statusOf('POST', '/lookups', question, user.token)).toBe(403);
    await enrol(user);
    expect(await statusOf('POST', '/lookups', question, user.token)).toBe(200);
    expect(await statusOf('POST', '/auth/totp/remove', { currentPassword: PASSWORD }, user.token)).toBe(409);
    await call('DELETE', `/users/${user.id}/totp`);
    expect(await statusOf('POST', '/lookups', question, await tokenOf(user))).toBe(403);
  });

  test('the command line lets a locked-out admin back in', async () => {
    const admin = await userWithRoles(site.instance, ['Admin']);
    await enrol(admin);
    await call('PATCH', `/users/${admin.id}`, { disabled: true });
    const { stdout } = await site.run('reset-password', admin.username, '--unlock');
    expect(await works(await tokenOf(admin, /is now (\S+)/.exec(stdout)[1]))).toBe(true);
    expect((await entries({ action: 'users.reset-password' }))[0]).toMatchObject({
      username: expect.stringContaining('(command line)'),
      parameters: { username: admin.username, unlock: true },
    });
  });
});

test('an API key is kept as a hash, allows its scope while its user does, and can be revoked', async () => {
  const user = await userWith(site.instance, ['keys.create', 'lookups.run', 'status.read']);
  const scope = { name: 'Abuse desk', permissions: ['lookups.run', 'keys.create'] };
  const { id, token } = (await call('POST', '/auth/api-keys', scope, user.token)).body;
  const stored = [
    await site.instance.sql('SELECT * FROM api_keys'),
    await site.list(`/users/${user.id}/api-keys`),
  ];
  expect(JSON.stringify(stored)).not.toContain(token);
  expect([
    await statusOf('POST', '/lookups', question, token),
    await statusOf('GET', '/status', undefined, token),
    await statusOf('POST', '/auth/api-keys', { ...scope, name: 'Another' }, token),
    await statusOf('POST', '/auth/password', {}, token),
  ]).toEqual([200, 403, 403, 403]);
  expect(await entries({ username: user.username, action: 'lookup' })).toMatchObject([
    { apiKey: 'Abuse desk' },
  ]);

  await call('PATCH', `/roles/${user.role.id}`, { permissions: ['keys.create'] });
  expect(await statusOf('POST', '/lookups', question, token)).toBe(403);
  await site.instance.sql('UPDATE api_keys SET expires_at = now() WHERE id = $1', [id]);
  expect(await works(token)).toBe(false);
  await site.instance.sql('UPDATE api_keys SET expires_at = NULL WHERE id = $1', [id]);
  expect(await works(token)).toBe(true);
  await call('DELETE', `/auth/api-keys/${id}`, undefined, user.token);
  expect(await works(token)).toBe(false);
});

describe('settings', () => {
  test('change in part, and reach every user', async () => {
    const before = (await call('GET', '/settings')).body;
    const change = { organisation: 'Example Broadband', displayZone: 'Asia/Karachi' };
    const after = (await call('PATCH', '/settings', { ...change, signIn: { minPasswordLength: 12 } })).body;
    expect(after).toEqual({ ...before, ...change, signIn: { ...before.signIn, minPasswordLength: 12 } });
    expect((await call('GET', '/auth/me', undefined, (await clerk()).token)).body).toMatchObject(change);
    expect(await statusOf('POST', '/users', { username: 'brief', password: 'elevenchars', roles: [] })).toBe(
      400,
    );
  });

  test.each([
    [{ displayZone: 'IST' }, 'displayZone'],
    [{ toleranceSeconds: -1 }, 'toleranceSeconds'],
    [{ filters: { patterns: ['*'] } }, 'filters.patterns.0'],
    [{ signIn: { idle: 5 } }, 'signIn.idle'],
  ])('%j is refused at its field', async (change, field) => {
    expect(await call('PATCH', '/settings', change)).toMatchObject({ status: 400, body: { field } });
  });
});

describe('the audit trail', () => {
  test('says who did what, when, from where and why, with the count, and holds no secret', async () => {
    const user = await clerk();
    const from = { token: user.token, headers: { 'x-forwarded-for': '192.0.2.77' } };
    const { id } = (
      await site.instance.call('POST', '/lookups', { ...from, body: { ...question, reference: 'A-7' } })
    ).body;
    await site.instance.call('GET', `/sessions?from=${at(0)}&to=${at(9)}&reference=a-7`, from);
    await site.instance.call('GET', '/users', from);
    const who = { username: user.username, userId: user.id, address: '192.0.2.77' };
    expect(await entries({ username: user.username })).toMatchObject([
      { ...who, action: 'access', outcome: 'refused', parameters: { path: '/api/v1/users' } },
      { ...who, action: 'search.sessions', resultCount: 0, parameters: { from: at(0) } },
      {
        ...who,
        action: 'lookup',
        outcome: 'ok',
        target: id,
        reference: 'A-7',
        resultCount: 0,
        parameters: question,
      },
      { action: 'auth.login', outcome: 'ok', at: expect.stringMatching(/Z$/) },
    ]);
    expect(await entries({ reference: 'A-7', address: '192.0.2.64/26', limit: 5 })).toHaveLength(2);
    expect(await entries({ text: id, outcome: 'ok', action: 'lookup', to: at(0) })).toEqual([]);
    expect(JSON.stringify(await site.list('/audit', { limit: 1000 }))).not.toContain(PASSWORD);
  });

  test('holds what was asked, whatever else the request carried', async () => {
    const { username, token } = await clerk();
    const body = JSON.stringify({ username: 'basil', reference: 'B-1' });
    const search = `${site.instance.url}/api/v1/sessions?from=${at(0)}&to=${at(9)}&username=amber`;
    const headers = {
      authorization: `Bearer ${token}`,
      'content-type': 'application/json',
      'content-length': body.length,
    };
    const [response] = await once(httpRequest(search, { headers }).end(body), 'response');
    expect(response.resume().statusCode).toBe(200);
    expect(await statusOf('POST', '/lookups?protocol=udp', question, token)).toBeLessThan(300);
    const [lookedUp, searched] = await entries({ username });
    expect(searched).toMatchObject({ reference: null, parameters: { username: 'amber' } });
    expect(lookedUp.parameters).toMatchObject(question);
    expect(lookedUp.parameters.protocol).toBeUndefined();
  });

  test('holds look-ups from the command line', async () => {
    await site.run('lookup', PUBLIC, '5000', at(0), '--reference', 'CLI-1');
    expect(await entries({ reference: 'CLI-1', action: 'lookup' })).toMatchObject([
      { parameters: { verdict: 'none' } },
    ]);
  });

  test('slow searches of it take turns, and so leave the pool to other requests', async () => {
    const { token } = await userWith(site.instance, ['audit.read']);
    const client = new Client(serverUrl(site.instance.settings, 'DATABASE_URL'));
    await client.connect();
    await client.query('BEGIN; LOCK TABLE audit_entries');
    const searches = Array.from({ length: 12 }, () => statusOf('GET', '/audit?text=x', undefined, token));
    const waiting = async () =>
      (await client.query("SELECT FROM pg_locks WHERE NOT granted AND relation = 'audit_entries'::regclass"))
        .rowCount;
    try {
      await until('searches to wait', async () => (await waiting()) >= 3);
      expect(await works(token)).toBe(true);
      expect(await waiting()).toBe(3);
    } finally {
      await client.end();
    }
    expect(await Promise.all(searches)).toEqual(Array(12).fill(200));
  });

  test('if an entry cannot be written, nothing is shown or changed', async () => {
    await site.instance.sql('ALTER TABLE audit_entries ADD CONSTRAINT is_full CHECK (false) NOT VALID');
    const answers = [
      await call('POST', '/lookups', question),
      await call('GET', `/connections?from=${at(0)}&to=${at(9)}`),
      await call('POST', '/roles', { name: 'Unseen', permissions: [] }),
    ];
    const byCommand = await site.run('lookup', PUBLIC, '5000', at(0));
    await site.instance.sql('ALTER TABLE audit_entries DROP CONSTRAINT is_full');
    for (const answer of answers)
      expect(answer).toMatchObject({ status: 503, body: { detail: expect.stringContaining('audit trail') } });
    expect(byCommand).toMatchObject({ status: 1, stdout: '' });
    expect(await site.list('/roles')).not.toContainEqual(expect.objectContaining({ name: 'Unseen' }));
  });

  test('stays one chain under parallel requests, refuses changes, and shows those made by force', async () => {
    await Promise.all(Array.from({ length: 30 }, () => call('POST', '/lookups', question)));
    const { intact, head, entries: count } = (await call('GET', '/audit/verify')).body;
    expect([intact, count > 30]).toEqual([true, true]);
    expect(await site.run('audit', 'verify', '--head', head)).toMatchObject({ status: 0 });
    await expect(site.instance.sql('DELETE FROM audit_entries')).rejects.toThrow('append-only');

    await site.instance.sql('ALTER TABLE audit_entries DISABLE TRIGGER USER');
    const problemAfter = async (change) => {
      await site.instance.sql(change);
      return (await call('GET', `/audit/verify?head=${head}`)).body.problem;
    };
    expect(await problemAfter(`DELETE FROM audit_entries WHERE id >= ${count}`)).toMatch(/are missing/);
    expect(await problemAfter('DELETE FROM audit_entries WHERE id = 9')).toBe('Entry 9 is missing.');
    expect(await problemAfter(`UPDATE audit_entries SET username = 'x' WHERE id = 4`)).toBe(
      'Entry 4 has been changed.',
    );
    expect(await site.run('audit', 'verify')).toMatchObject({
      status: 1,
      stdout: expect.stringContaining('Entry 4'),
    });
  });
});
