import { Browsing } from './support/browser';
import { Site } from './support/site';
import { at } from './support/wire';

const browsing = Browsing.forSuite();
const site = Site.forSuite();

async function finish(tab, button) {
  await tab.page.getByRole('dialog').getByRole('button', { name: button, exact: true }).click();
  await tab.page.getByRole('dialog').waitFor({ state: 'detached' });
  await tab.loaded();
}

test('a leased line and a deterministic rule, entered in the console, answer a look-up', async () => {
  const tab = await browsing.admin(site, '/assignments');
  tab.expectRefusal(400);
  await tab.button('New assignment').click();
  await tab.fill({ Subscriber: 'acme', Address: '100.64.0.33/29', Since: '2025-03-01', Note: 'Order 4711' });
  await tab.button('Save').click();
  await tab.sees(/is 100\.64\.0\.32\/29 meant/);
  await tab.fill({ Address: '100.64.0.32/29' });
  await finish(tab, 'Save');
  await tab.button('Import').click();
  const buffer = Buffer.from(
    'Customer;IP;From\nbakery;198.51.100.25;25/03/2025\nbroken;nowhere;25/03/2025\n',
  );
  await tab.field('CSV or Excel file').setInputFiles({ name: 'lines.csv', mimeType: 'text/csv', buffer });
  await tab.sees(/Row 3: /);
  await finish(tab, 'Import without the 1 bad row');
  expect((await tab.rows()).map(([name]) => name)).toEqual(['bakery', 'acme']);
  await tab.expectAccessible();

  await tab.goto('/nat-rules');
  await tab.button('New rule').click();
  await tab.fill({ Name: 'pool A', Layout: 'netmap', Since: '2025-03-01' });
  await tab.fill({ 'Private addresses': '100.64.0.0/22', 'Public addresses': '203.0.113.0/27' });
  await tab.button('Preview').click();
  await tab.sees(/1,024 subscribers/);
  expect(await site.list('/nat-rules')).toEqual([]);
  await finish(tab, 'Save');
  await tab.fill({ 'Private address': '100.64.0.37' });
  await tab.button('Work out').click();
  await tab.sees('3040–5055');
  await tab.expectAccessible();

  await tab.goto(`/lookup?ip=203.0.113.5&port=4000&time=${at(0)}`);
  await tab.sees(/pool A \(netmap, 2016 ports each\)/);
  await tab.sees('Order 4711');

  await tab.goto('/nat-rules');
  await tab.button('Actions for pool A').click();
  await tab.page.getByRole('menuitem', { name: 'End or rename' }).click();
  await tab.fill({ Until: '2025-04-01' });
  await finish(tab, 'Save');
  await tab.sees('Ended');
  expect(await site.who(4000, 0, { ip: '203.0.113.5' })).toBe('none');
});
