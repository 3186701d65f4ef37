import { readFileSync } from 'node:fs';
import { parse } from 'csv-parse/sync';
import { Workbook } from 'exceljs';
import { DateTime } from 'luxon';
import { Browsing } from './support/browser';
import { Site } from './support/site';
import { userWithRoles } from './support/users';
import { asa, at, PUBLIC, stay } from './support/wire';

const browsing = Browsing.forSuite();
const site = Site.forSuite();

const MARKUP = '<img src=x onerror=alert(1)>';
const ZONE = 'Asia/Kathmandu';
const RANGE = { from: at(0), to: at(9000) };

const local = (seconds, format = 'yyyy-MM-dd HH:mm:ss', zone = ZONE) =>
  DateTime.fromISO(at(seconds), { zone, locale: 'en-GB' }).toFormat(format);
const route = (path, query) => `${path}?${new URLSearchParams(query)}`;
const queryOf = (tab) => Object.fromEntries(new URL(tab.page.url()).searchParams);
const region = (tab, name) => tab.page.getByRole('region', { name, exact: true });

test('an empty system shows where to point devices, and sees the first packet', async () => {
  const tab = await browsing.admin(site);
  await tab.sees(`logging host inside 127.0.0.1 udp/${site.instance.settings.HB_SYSLOG_PORT}`);
  await tab.expectAccessible();
  expect(await tab.page.getByText('First packet seen').count()).toBe(0);
  await site.syslog(asa('100.64.9.9', 8000, -9000, -8990));
  await tab.sees('First packet seen. 2 messages so far.');
  await tab.button('Go to the dashboard').click();
  await tab.sees('RADIUS accounting shows nobody online.');
});

describe('with records', () => {
  beforeAll(async () => {
    await site.instance.call('PATCH', '/settings', { body: { displayZone: ZONE } });
    await site.radius([
      stay('amber', '100.64.0.1', 0, 9000),
      stay('basil', '100.64.0.2', 0, 9000),
      stay(MARKUP, '100.64.0.3', 0, 9000),
    ]);
    await site.syslog([
      ...Array.from({ length: 60 }, (_, index) => asa('100.64.0.1', 5000 + index, 100, 160 + index)).flat(),
      ...asa('100.64.0.2', 5000, 400, 460),
      ...asa('100.64.9.9', 7000, 100, 110),
      ...asa('100.64.0.2', 5001, 100, 160, { protocol: 17 }),
      ...asa('100.64.0.3', 6000, 100, 160, { destinationIp: '198.51.100.5' }),
    ]);
  });

  test('a clerk looks up by keyboard alone, and sees the time in both zones, the chain and the port’s history', async () => {
    const tab = await browsing.user(site, await userWithRoles(site.instance, ['Search']), '/dashboard');
    expect(await tab.menu()).toEqual(['Who was it?', 'Advanced Search']);
    expect(tab.route).toBe('/lookup');
    const { keyboard } = tab.page;
    await keyboard.type(`${PUBLIC}:5000`);
    await keyboard.press('Tab');
    await keyboard.press('Tab');
    await keyboard.type(`${local(130)}\n`);

    const answer = region(tab, 'Answer');
    expect(await answer.getByRole('heading').innerText()).toBe('amber');
    expect(await answer.locator('time').allInnerTexts()).toEqual([
      `${local(130, 'ccc d LLL yyyy, HH:mm:ss')} UTC+5:45`,
      `${local(130, 'ccc d LLL yyyy, HH:mm:ss', 'UTC')} UTC`,
    ]);
    await tab.sees('100.64.0.1:51000');
    await tab.expectAccessible();
    const timeline = region(tab, 'Port 5000 around that moment');
    expect(await timeline.locator('hb-subscriber').allInnerTexts()).toEqual(['amber', 'basil']);
    await timeline.getByRole('link', { name: `TCP connection from ${local(400)}` }).press('Enter');
    await answer.getByRole('heading', { name: 'basil' }).waitFor();
  });

  test('answers that are not sure say so, and a refusal stands at its field', async () => {
    const tab = await browsing.admin(site, '/lookup');
    const headline = async (port, seconds) => {
      await tab.fill({ 'Public address': PUBLIC, Port: port, Time: at(seconds) });
      await tab.button('Look up').click();
      await tab.loaded();
      return region(tab, 'Answer').getByRole('heading').innerText();
    };
    expect(await headline(5000, 163)).toBe('Possibly amber');
    expect(await headline(7000, 105)).toBe('The subscriber is not known');
    expect(await headline(9999, 105)).toMatch(/^Nobody was logged|^Nothing stored matches/);
    expect(await headline(5001, 130)).toBe('2 holders are possible');
    await tab.sees('It could be narrowed by the protocol.');
    await tab.expectAccessible();
    await tab.button('More details').click();
    await tab.fill({ Protocol: 'udp' });
    expect(await headline(5001, 130)).toBe('basil');
    await tab.sees(`This subscriber held ${PUBLIC}:5001 over UDP.`);

    tab.expectRefusal(400);
    await tab.fill({ Port: 70_000 });
    await tab.button('Look up').click();
    await tab.sees('Port must be a whole number from 0 to 65535.');
    expect(await tab.field('Port').getAttribute('aria-invalid')).toBe('true');
    expect(await region(tab, 'Answer').count()).toBe(0);
  });

  test('a date with two readings is asked about, and a time without seconds is shown as its whole minute', async () => {
    const tab = await browsing.admin(site, '/lookup');
    tab.expectRefusal(400);
    await tab.fill({ 'Public address': PUBLIC, Time: '04/03/2021 14:05' });
    await tab.button('Look up').click();
    await tab.button(/4 March/).click();
    await tab.sees('This is before collection began');
    expect((await region(tab, 'Answer').locator('dd').allInnerTexts()).slice(2, 5)).toEqual([
      'Thu 4 Mar 2021, 08:20:00 UTC',
      'to Thu 4 Mar 2021, 08:20:59 UTC',
      '5 s',
    ]);
    expect(await tab.field('Dates such as 04/03 are').inputValue()).toBe('dmy');
  });

  test('the timeline gives each holder’s records within its span, and is audited', async () => {
    const timeline = (spanSeconds) =>
      site.instance.api(
        route('/lookups/timeline', { ip: PUBLIC, port: 5000, time: at(130), spanSeconds, reference: 'T-1' }),
      );
    const stretch = { kind: 'connection', protocol: 6, startLogged: true, endLogged: true, contested: false };
    const amber = {
      username: 'amber',
      stretches: [{ ...stretch, privateIp: '100.64.0.1', from: at(100), to: at(160) }],
    };
    const basil = {
      username: 'basil',
      stretches: [{ ...stretch, privateIp: '100.64.0.2', from: at(400), to: at(460) }],
    };
    expect(await timeline(200)).toEqual({ from: at(-70), to: at(330), holders: [amber], truncated: false });
    expect((await timeline(86_400)).holders).toEqual([amber, basil]);
    await expect(timeline(86_401)).rejects.toThrow('spanSeconds must be a whole number from 1 to 86400');
    expect(await site.list('/audit', { reference: 'T-1' })).toMatchObject([
      { action: 'lookup.timeline', outcome: 'refused' },
      { action: 'lookup.timeline', resultCount: 2 },
      { action: 'lookup.timeline', resultCount: 1 },
    ]);
  });

  test('a search lives in the URL, pages, shows details, and exports exactly its result', async () => {
    const tab = await browsing.admin(site, '/search');
    await tab.fill({ Subscriber: 'AMBER' });
    await tab.button(/^Time range/).click();
    await tab.fill({ From: local(0), To: local(9000) });
    await tab.button('Apply range').click();
    expect(await tab.rows()).toHaveLength(50);
    expect(queryOf(tab)).toMatchObject({ username: 'AMBER', from: at(0).replace('.000', '') });

    await tab.button('Columns').click();
    await tab.field('Traffic').uncheck();
    await tab.page.keyboard.press('Escape');
    await tab.page.reload();
    await tab.button('Next').click();
    const rows = await tab.rows();
    expect(rows).toHaveLength(10);
    expect(rows[9].slice(1)).toEqual([
      `${local(100)} UTC+5:45`,
      expect.stringContaining(`${local(160, 'HH:mm:ss')} UTC+5:45`),
      'amber',
      'TCP',
      '100.64.0.1:51000',
      `${PUBLIC}:5000`,
      '192.0.2.80:443',
      '—',
    ]);

    await tab.button('Details of row 1').press('Enter');
    await tab.page.keyboard.press('ArrowDown');
    await region(tab, 'Connection').getByText(`${PUBLIC}:5008`).waitFor();
    await tab.expectAccessible();
    await tab.button('Close the details').press('Escape');
    await region(tab, 'Connection').waitFor({ state: 'detached' });
    await tab.button('Details of row 2').and(tab.page.locator(':focus')).waitFor();

    const exported = async (format) => {
      await tab.button('Export').click();
      await tab.fill({ Format: format });
      const downloading = tab.page.waitForEvent('download', { timeout: 90_000 });
      await tab.page.getByRole('dialog').getByRole('button', { name: 'Export' }).click();
      const file = await (await downloading).path();
      await tab.sees('is ready: 60 rows');
      await tab.button('Close').click();
      return file;
    };
    const lines = parse(readFileSync(await exported('CSV')), { bom: true, columns: true });
    expect(lines.map((line) => `${line.username} ${line.publicPort}`)).toEqual(
      Array.from({ length: 60 }, (_, index) => `amber ${5059 - index}`),
    );
    expect(lines[0]).not.toHaveProperty('bytes');
    const [sheet] = (await new Workbook().xlsx.readFile(await exported('Excel'))).worksheets;
    expect([sheet.rowCount, sheet.getCell('C2').value]).toEqual([61, 'amber']);
  });

  test('a search is saved, opened again and deleted, and a bad filter is named at its field', async () => {
    const tab = await browsing.admin(
      site,
      '/search?kind=sessions&from=now-7d&to=now&usernamePrefix=ba&reference=A-1',
    );
    await tab.button('Saved searches').click();
    await tab.fill({ Name: 'Basil’s week' });
    await tab.button('Save this search').click();
    await tab.sees('Sessions · Last 7 days');

    tab.expectRefusal(400);
    await tab.goto('/search?publicIp=203.0.113');
    await tab.sees('Public address must be an address or a CIDR');
    await tab.button('Saved searches').click();
    await tab.button(/^Basil’s week/).click();
    expect((await tab.rows()).map((row) => row[4])).toEqual(['basil']);
    expect(queryOf(tab)).toEqual({ kind: 'sessions', from: 'now-7d', to: 'now', usernamePrefix: 'ba' });

    await tab.button('Saved searches').click();
    await tab.button('Delete Basil’s week').click();
    await tab.button('Delete').click();
    await tab.sees('The saved search was deleted.');
    expect(await site.list('/saved-searches')).toEqual([]);
  });

  test('a name that is markup stays text in an answer, on its own page and in a search', async () => {
    const tab = await browsing.admin(site, route('/lookup', { ip: PUBLIC, port: 6000, time: at(130) }));
    expect(await region(tab, 'Answer').getByRole('heading').innerText()).toBe(MARKUP);
    await tab.link(MARKUP).first().click();
    await tab.page.getByRole('heading', { level: 1, name: MARKUP }).waitFor();
    expect((await tab.rows()).map((row) => row[4])).toEqual(['100.64.0.3']);
    await tab.expectAccessible();
    await tab.link(/^198\.51\.100\.5/).click();
    await region(tab, 'Filters').waitFor();
    expect((await tab.rows()).map((row) => row[3])).toEqual([MARKUP]);
    expect(await tab.page.locator('main img').count()).toBe(0);
  });

  test('the dashboard counts what was logged, and a click leads to the matching search', async () => {
    const tab = await browsing.admin(site, route('/dashboard', RANGE));
    await tab.sees('64 in all');
    await tab.expectAccessible();
    await tab.link(/^UDP 443/).click();
    await region(tab, 'Filters').waitFor();
    expect((await tab.rows()).map((row) => row.slice(3, 5))).toEqual([['basil', 'UDP']]);

    await tab.page.goBack();
    await tab.loaded();
    await tab.page.getByRole('img', { name: 'Connections a second over time' }).click();
    await region(tab, 'Filters').waitFor();
    const [from, to] = ['from', 'to'].map((bound) => Date.parse(queryOf(tab)[bound]));
    expect(Math.abs(from - Date.parse(at(4500)))).toBeLessThan(1_800_000);
    expect(to - from).toBeLessThanOrEqual(900_000);
  });
});
