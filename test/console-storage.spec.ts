import { Browsing } from './support/browser';
import { Site } from './support/site';
import { dayOf, daysAgo } from './support/storage';
import { asa, stay } from './support/wire';

const browsing = Browsing.forSuite();
const site = Site.forSuite();
const OLD = daysAgo(40);

test('an admin archives and verifies a day, and places and releases a hold', async () => {
  await site.radius([stay('amber', '100.64.0.7', OLD, OLD + 600)]);
  await site.syslog(asa('100.64.0.7', 40001, OLD + 100, OLD + 200));
  const tab = await browsing.admin(site, '/storage');
  await tab.button('Run maintenance').click();
  await tab.page.getByRole('cell', { name: /^Archived\s+volume 1/ }).waitFor();
  await tab.button(`Actions for ${dayOf(OLD)}`).click();
  await tab.page.getByRole('menuitem', { name: 'Verify' }).click();
  await tab.sees(new RegExp(`Verified \\d files of ${dayOf(OLD)}`));

  await tab.button('Place a hold').click();
  await tab.fill({
    'First day (UTC)': dayOf(OLD),
    'Last day (UTC)': dayOf(OLD),
    Subscriber: 'amber',
    Reason: 'Preservation order',
  });
  await tab.button('Place hold').click();
  await tab.sees(`${dayOf(OLD)} to ${dayOf(OLD)}`);
  await tab.expectAccessible();
  await tab.button('Release').click();
  await tab.page.getByRole('dialog').getByRole('button', { name: 'Release' }).click();
  await tab.sees('Released');
});
