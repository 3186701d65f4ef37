import { readFile } from 'node:fs/promises';
import { TOTP } from 'otpauth';
import { until } from '#libs/harness';
import { Browsing } from './support/browser';
import { Site } from './support/site';
import { PASSWORD, userWith, userWithRoles } from './support/users';
import { asa, at, stay } from './support/wire';

const browsing = Browsing.forSuite();
const site = Site.forSuite({ HB_SOURCES: '127.0.0.1' });

const HOSTILE = '<img src=x onerror=alert(1)>';

beforeAll(async () => {
  await site.radius([stay('amber', '100.64.0.7', 0, 600)]);
  await site.syslog(asa('100.64.0.7', 40001, 100, 200));
});

const dialogIn = (tab) => tab.page.getByRole('dialog');

/** Presses a dialog's button, and waits for the dialog to go. */
async function finish(tab, button) {
  const pressed = dialogIn(tab).getByRole('button', { name: button, exact: true });
  const handle = await pressed.elementHandle();
  await pressed.click();
  await handle.waitForElementState('hidden');
  await tab.loaded();
}

async function choose(tab, row, action) {
  await tab.button(`Actions for ${row}`).click();
  await tab.page.getByRole('menuitem', { name: action }).click();
}

async function errorAt(tab, label) {
  const field = tab.field(label).and(tab.page.locator('[aria-invalid=true]'));
  return tab.page.locator(`#${await field.getAttribute('aria-describedby')}`).innerText();
}

async function downloaded(tab, press) {
  const [download] = await Promise.all([tab.page.waitForEvent('download'), press.click()]);
  return readFile(await download.path(), 'utf8');
}

test('a new role limits a new user, and a reset password and a disabled account count at once', async () => {
  const admin = await browsing.admin(site, '/roles');
  admin.expectRefusal(400);
  await admin.button('New role').click();
  await admin.fill({ Name: 'On call' });
  await admin.page.getByLabel('See the devices').check();
  await finish(admin, 'Create role');
  await admin.field('On call: destinations.read').check();
  await admin.expectAccessible();
  await admin.button('Save changes').click();
  await admin.sees('The permissions are saved.');

  await admin.link('Users').click();
  await admin.button('New user').click();
  await admin.fill({ 'User name': 'noc1', 'Full name': HOSTILE, Password: 'short' });
  await admin.page.getByLabel('On call').check();
  await admin.button('Create user').click();
  expect(await errorAt(admin, 'Password')).toMatch(/^Password .*10/);
  await admin.expectAccessible();
  await admin.fill({ Password: PASSWORD });
  await finish(admin, 'Create user');
  await admin.sees(HOSTILE);
  await choose(admin, 'noc1', 'Reset password');
  await admin.button('Reset').click();
  const password = await dialogIn(admin).locator('pre').innerText();
  await finish(admin, 'Done');
  await admin.expectAccessible();

  const user = await browsing.visitor(site, '/users');
  await user.signIn('noc1', password);
  expect(await user.menu()).toEqual(['Devices', 'Log formats', 'Coverage', 'Destinations']);
  expect(user.route).toBe('/devices');
  expect(await user.button('New device').count()).toBe(0);

  await choose(admin, 'noc1', 'Disable');
  await finish(admin, 'Disable');
  await admin.sees('noc1 is disabled.');
  user.expectRefusal(401);
  await user.page.reload();
  await user.field('Password').waitFor();
});

test('a destination, typed or imported, names connections in a search', async () => {
  const tab = await browsing.admin(site, '/destinations');
  tab.expectRefusal(400);
  await tab.button('New destination').click();
  await tab.fill({ Name: 'Video cache', Addresses: '192.0.2.0/25\n192.0.2.300', Ports: '80, 443' });
  await tab.button('Save').click();
  expect(await errorAt(tab, 'Addresses')).toContain('“192.0.2.300”');
  await tab.fill({ Addresses: '192.0.2.0/25' });
  await finish(tab, 'Save');

  await tab.button('Import').click();
  const buffer = Buffer.from('Name;Addresses;Category\nMail;198.51.100.25;Office\nBroken;nowhere;\n');
  await tab.field('CSV or Excel file').setInputFiles({ name: 'list.csv', mimeType: 'text/csv', buffer });
  await tab.sees(/Row 3: /);
  expect(await site.list('/destinations')).toHaveLength(1);
  await tab.expectAccessible();
  await finish(tab, 'Import without the 1 bad row');
  await tab.sees('1 destination added');
  expect((await tab.rows()).map((row) => row.slice(0, 4)).sort()).toEqual([
    ['Mail', 'Office', '198.51.100.25', 'All'],
    ['Video cache', '—', '192.0.2.0/25', '80, 443'],
  ]);
  await tab.expectAccessible();

  await tab.goto(`/search?${new URLSearchParams({ kind: 'connections', from: at(0), to: at(600) })}`);
  expect((await tab.rows()).join()).toMatch(/amber.*Video cache/s);
});

test('a user who must enrol does so, signs in with a code, and makes and revokes a key', async () => {
  const { id, username } = await userWith(site.instance, ['status.read', 'keys.create', 'lookups.run']);
  await site.instance.call('PATCH', `/users/${id}`, { body: { totpRequired: true } });
  const first = await browsing.user(site, { username }, '/lookup');
  expect(first.route).toBe('/profile');
  await first.button('Set up').click();
  await first.fill({ 'Current password': PASSWORD });
  await first.button('Continue').click();
  const app = new TOTP({ secret: (await dialogIn(first).locator('pre').innerText()).replaceAll(' ', '') });
  await first.expectAccessible();
  await first.fill({ Code: app.generate() });
  await finish(first, 'Turn on');
  await first.page.waitForURL('**/lookup');

  const tab = await browsing.visitor(site, '/profile');
  tab.expectRefusal(401);
  await tab.fill({ 'User name': username, Password: PASSWORD });
  await tab.button('Sign in').click();
  // A code works once, so this is the next one.
  await tab.page
    .locator('[autocomplete=one-time-code]')
    .fill(app.generate({ timestamp: Date.now() + 30_000 }));
  await tab.page.keyboard.press('Enter');
  await tab.button('New key').click();
  await tab.fill({ Name: 'monitor' });
  await tab.page.getByLabel('See the counters').check();
  await tab.button('Create key').click();
  const token = await dialogIn(tab).locator('pre').innerText();
  await finish(tab, 'Done');
  await tab.expectAccessible();
  const status = async () => (await site.instance.call('GET', '/status', { token })).status;
  expect(await status()).toBe(200);
  await tab.button('Revoke monitor').click();
  await finish(tab, 'Revoke');
  await tab.sees('The key is revoked.');
  expect(await status()).toBe(401);
});

test('an unknown sender is added with one click, and then named, corrected and put in a realm', async () => {
  const stranger = '127.0.2.1';
  const unreadable = `%ASA-6-302013: Built outbound TCP connection ${HOSTILE}`;
  await site.udp(unreadable, 1, stranger);
  const tab = await browsing.admin(site, '/devices');
  tab.expectRefusal(400);
  await tab.expectAccessible();
  await tab.button(`Add as a device: ${stranger}`).click();
  await tab.sees('Nobody is being refused');
  const { id } = (await site.list('/devices')).find(({ label }) => label === stranger);
  await until('its lines to be accepted', async () => {
    await site.udp(unreadable, 1, stranger);
    return (await site.list(`/devices/${id}/samples`)).some(({ content }) => content.includes(HOSTILE));
  });

  await tab.link(stranger).click();
  await tab.sees(HOSTILE);
  await tab.button('Edit settings').click();
  await tab.fill({ Name: 'cgn2', 'Time zone': 'Asia/Karachi', 'Shares a public port': 'Yes' });
  await tab.expectAccessible();
  await finish(tab, 'Save');
  await tab.button('Add correction').click();
  await tab.fill({
    From: '2026-03-29 06:00 +05:00',
    Until: '2026-03-28',
    'Its clock ran': 'Behind',
    Seconds: 3600,
  });
  await tab.button('Save').click();
  expect(await errorAt(tab, 'Until')).toMatch(/^Until must be after/);
  await tab.fill({ Until: '' });
  await finish(tab, 'Save');
  await tab.button('Add realm').click();
  await tab.fill({ Realm: 'north' });
  await finish(tab, 'Save');
  await tab.sees('1 h behind');
  await tab.expectAccessible();
  expect(await site.instance.api(`/devices/${id}`)).toMatchObject({
    name: 'cgn2',
    timeZone: 'Asia/Karachi',
    sharesPorts: true,
    logsCloses: null,
    realm: 'north',
    clockCorrections: [{ since: '2026-03-29T01:00:00.000Z', until: null, offsetSeconds: -3600 }],
  });
});

test('an export is downloaded, and the audit trail shows and exports just that case', async () => {
  const tab = await browsing.user(site, await userWithRoles(site.instance, ['Admin']), '/exports');
  await tab.button('New export').click();
  await tab.button(/^Time range/).click();
  await tab.button('Last 7 days').click();
  await tab.fill({ Subscriber: 'amber', Format: 'CSV', 'Case reference': 'FIR 114/26' });
  await tab.expectAccessible();
  await finish(tab, 'Start export');
  expect(await downloaded(tab, tab.button('Download'))).toMatch(/amber.*40001/);
  await tab.expectAccessible();

  await tab.link('Audit').click();
  await tab.fill({ 'Under reference': 'FIR 114/26' });
  await tab.button('Search').click();
  await tab.page.waitForURL(/reference=/);
  const actions = (await tab.rows()).map((row) => row[2]);
  expect(actions).toEqual(expect.arrayContaining(['exports.create', 'exports.download']));
  await tab.expectAccessible();
  await tab.button('Export').click();
  await tab.fill({ Format: 'CSV' });
  const file = await downloaded(tab, dialogIn(tab).getByRole('button', { name: 'Export' }));
  expect(file).toContain('exports.download');
  expect(file).not.toContain('auth.login');
  await finish(tab, 'Close');
  await tab.button('Verify').click();
  await tab.button('Verify now').click();
  await tab.sees('The trail is intact.');
});

test('settings are refused at their field, and ask before anything is dropped', async () => {
  const tab = await browsing.admin(site, '/settings');
  tab.expectRefusal(400);
  const save = (name) => tab.page.getByRole('form', { name }).getByRole('button', { name: 'Save' }).click();
  await tab.fill({ Organisation: 'Example Broadband', 'Filtered ports': '53, ntp' });
  await save('General');
  await tab.sees('The settings are saved.');
  await save('What is stored');
  await finish(tab, 'Save anyway');
  expect(await errorAt(tab, 'Filtered ports')).toContain('“ntp”');
  await tab.expectAccessible();
  await tab.fill({ 'Filtered ports': '53 123' });
  await save('What is stored');
  await finish(tab, 'Save anyway');
  await tab.page.getByText('Not saved yet').waitFor({ state: 'hidden' });
  expect(await site.instance.api('/settings')).toMatchObject({
    organisation: 'Example Broadband',
    filters: { ports: [53, 123], patterns: null },
  });
});
