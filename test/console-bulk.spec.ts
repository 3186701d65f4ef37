import { readFileSync } from 'node:fs';
import { Browsing } from './support/browser';
import { Site } from './support/site';
import { asa, at, PUBLIC, stay } from './support/wire';

const browsing = Browsing.forSuite();
const site = Site.forSuite();

beforeAll(async () => {
  await site.syslog([
    ...asa('100.64.0.1', 5000, 10, 30),
    ...asa('100.64.0.2', 5001, 10, 30),
    ...asa('100.64.0.2', 5002, 1010, 1030),
  ]);
  await site.radius([stay('amber', '100.64.0.1', 0, 2000), stay('basil', '100.64.0.2', 0, 2000)]);
});

test('a file is previewed, corrected, looked up and downloaded', async () => {
  const tab = await browsing.admin(site, '/bulk');
  const time = at(20).slice(0, 19);
  const lines = ['IP,Socket,Time', `${PUBLIC},5000,${time}`, `<b>nowhere</b>,5001,${time}`];
  await tab
    .field('CSV or Excel file')
    .setInputFiles({ name: 'request.csv', mimeType: 'text/csv', buffer: Buffer.from(lines.join('\n')) });
  await tab.sees('2 of 2 rows checked cannot be read');
  const marked = tab.page.getByRole('navigation', { name: 'Pages' }).locator('[aria-current=page]');
  expect(await marked.allInnerTexts()).toEqual(['Who was it?']);
  await tab.button('UTC').click();
  await tab.sees('1 of 2 rows checked cannot be read');
  await tab.fill({ 'Meaning of Socket': 'Source port', 'Case reference': 'A-114' });
  await tab.sees(`${PUBLIC}:5000`);
  await tab.expectAccessible();

  await tab.button('Look up 2 rows').click();
  await tab.sees('Identified: 1');
  const [file] = await Promise.all([tab.page.waitForEvent('download'), tab.button('CSV').click()]);
  expect(readFileSync(await file.path(), 'utf8')).toContain('identified,amber,true');
  await tab.button('Answers').click();
  await tab.sees('amber');
  expect((await tab.rows()).map((cells) => cells[1])).toEqual(['Identified', 'Error']);
});

test('two sightings give a lead', async () => {
  const tab = await browsing.admin(site, '/lookup');
  await tab.link('No source port').click();
  await tab.fill({ 'Address 1': PUBLIC, 'Time 1': at(20), 'Address 2': PUBLIC, 'Time 2': at(1020) });
  await tab.button('Find a lead').click();
  await tab.sees('This is a lead, not an identification');
  expect((await tab.rows()).map((cells) => cells.slice(0, 3))).toEqual([['1', 'basil', '2 of 2']]);
  await tab.sees('2 subscribers');
  await tab.expectAccessible();
});
