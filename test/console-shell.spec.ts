import { TOTP } from 'otpauth';
import { Browsing } from './support/browser';
import { Site } from './support/site';
import { PASSWORD, userWithRoles } from './support/users';

const browsing = Browsing.forSuite();
const site = Site.forSuite();

const get = (route, headers = {}) => fetch(site.instance.url + route, { headers });

describe('serving', () => {
  test('any page is the console, under a policy with a fresh nonce', async () => {
    const nonces = [];
    for (const route of ['/', '/index.html', '/some/page?username=a.b@isp.example']) {
      const response = await get(route);
      const [, nonce] = /<hb-root ngCspNonce="([^"]+)"/.exec(await response.text());
      const policy = response.headers.get('content-security-policy');
      expect(policy).toContain(`script-src 'self'; style-src 'self' 'nonce-${nonce}'`);
      expect(policy).not.toContain('unsafe');
      expect(response.headers.get('cache-control')).toBe('no-store');
      nonces.push(nonce);
    }
    expect(new Set(nonces).size).toBe(3);
  });

  test('scripts come compressed and are cached, and a missing one is not answered with the page', async () => {
    const [script] = /main-\w+\.js/.exec(await (await get('/')).text());
    for (const encoding of ['br', 'gzip']) {
      const { headers } = await get(`/${script}`, { 'accept-encoding': encoding });
      expect(headers.get('content-encoding')).toBe(encoding);
      expect(headers.get('cache-control')).toContain('immutable');
    }
    for (const route of ['/chunk-AAAAAAAA.js', '/api/v1/nothing', '/health/nothing'])
      expect((await get(route)).status).toBe(404);
  });
});

test('a link survives a wrong password and a sign-in, and signing out closes it again', async () => {
  const tab = await browsing.visitor(site, '/nowhere?a=1');
  tab.expectRefusal(401);
  await tab.fill({ 'User name': 'admin', Password: 'not the password' });
  await tab.page.keyboard.press('Enter');
  await tab.sees('The user name or the password is wrong.');
  await tab.expectAccessible();
  await tab.signIn('admin', site.instance.settings.HB_ADMIN_PASSWORD);
  expect(tab.route).toBe('/nowhere?a=1');
  await tab.page.reload();
  await tab.sees('There is no page at this address');
  await tab.expectAccessible();

  await tab.button('Account: admin').click();
  await tab.page.getByRole('menuitem', { name: 'Sign out' }).click();
  await tab.field('Password').waitFor();
  expect((await tab.page.request.get(`${site.instance.url}/api/v1/status`)).status()).toBe(401);
});

test('two-step sign-in asks for the code, and a sign-in that has ended leads back to the form', async () => {
  const { id, username, token } = await userWithRoles(site.instance, ['Search']);
  const post = (route, body) => site.instance.call('POST', route, { body, token });
  const totp = new TOTP({ secret: (await post('/auth/totp', { currentPassword: PASSWORD })).body.secret });
  await post('/auth/totp/confirm', { code: totp.generate() });

  const tab = await browsing.visitor(site, '/search');
  tab.expectRefusal(401);
  await tab.fill({ 'User name': username, Password: PASSWORD });
  await tab.button('Sign in').click();
  // A code works once, so this is the next one.
  await tab.fill({ Code: totp.generate({ timestamp: Date.now() + 30_000 }) });
  await tab.button('Sign in').click();
  await tab.button('Search').waitFor();
  await tab.loaded();

  await site.instance.call('PATCH', `/users/${id}`, { body: { disabled: true } });
  await tab.button('Search').click();
  await tab.sees('Your sign-in has ended.');
  expect(tab.route).toContain('next=%2Fsearch');
});

test('the first load is under 300 kB, fonts included, and all from the instance', async () => {
  const tab = await browsing.visitor(site);
  const loaded: { name: string; encodedBodySize: number }[] = await tab.page
    .evaluate(`document.fonts.ready.then(() =>
    ['navigation', 'resource'].flatMap((type) => performance.getEntriesByType(type)).map((entry) => entry.toJSON()))`);
  expect(new Set(loaded.map(({ name }) => new URL(name).origin))).toEqual(new Set([site.instance.url]));
  expect(loaded.filter(({ name }) => name.endsWith('.woff2'))).not.toEqual([]);
  expect(loaded.filter(({ encodedBodySize }) => encodedBodySize === 0)).toEqual([]);
  expect(loaded.reduce((sum, { encodedBodySize }) => sum + encodedBodySize, 0)).toBeLessThan(300_000);
});
