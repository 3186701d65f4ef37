import { Browsing } from './support/browser';
import { Site } from './support/site';

const browsing = Browsing.forSuite();
const site = Site.forSuite();

const LINE = '<14>2026-03-04T14:05:09Z edge1 map tcp 100.64.0.9:51000 to 203.0.113.7:40312 <b>new</b>';

test('a format is tried, defined, changed and deleted', async () => {
  const tab = await browsing.admin(site, '/formats');
  tab.expectRefusal(400);
  await tab.fill({ 'Kind of NAT device': 'MikroTik RouterOS 6 and 7', Lines: LINE });
  await tab.sees(`remote-port=${site.instance.settings.HB_SYSLOG_PORT}`);
  await tab.button('Try').click();
  await tab.sees('No match');
  await tab.expectAccessible();

  await tab.button('Define a format').click();
  await tab.fill({ Name: 'edge', Pattern: 'map {protocol} {privateIp}:{privatePort}', Lines: LINE });
  await tab.button('Try').click();
  await tab.sees('Rule 1: its pattern needs {publicIp}');
  await tab.button('Save').click();
  await tab.sees('Pattern needs {publicIp}.');
  await tab.fill({ Pattern: 'map {protocol} {privateIp}:{privatePort} to {publicIp}:{publicPort}' });
  await tab.button('Try').click();
  await tab.sees('Opened: 100.64.0.9:51000 as 203.0.113.7:40312, TCP');
  await tab.sees(LINE);
  await tab.expectAccessible();
  await tab.button('Save').click();

  await tab.button('Change edge').click();
  await tab.fill({ Title: 'Edge NAT' });
  await tab.button('Save').click();
  await tab.sees('Edge NAT');
  expect(await site.instance.api('/formats/edge')).toMatchObject({
    title: 'Edge NAT',
    rules: [{ event: 'open' }],
  });

  await tab.button('Delete edge').click();
  await tab.button('Delete').click();
  await tab.sees('Deleted.');
  expect((await site.instance.call('GET', '/formats/edge')).status).toBe(404);
});
