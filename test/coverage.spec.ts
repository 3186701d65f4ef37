import { Browsing } from './support/browser';
import { Site } from './support/site';
import { asa, at, PUBLIC, stay, T0 } from './support/wire';

const browsing = Browsing.forSuite();
const site = Site.forSuite();

/** The start of a minute, in the tests' seconds. The firewall is busy from 0 to 120, but for 60 to 70. */
const minute = (count) => count * 60 - (T0 % 60);
const QUIET = '203.0.113.77';

async function reason(port, seconds, more = {}) {
  const { verdict, coverage } = await site.lookup(port, seconds, more);
  return `${verdict} ${coverage.explanation?.reason}`;
}

test('with no logs at all, nothing is called absent', async () => {
  expect(await reason(1, 0)).toBe('none before-collection');
});

describe('with a busy firewall', () => {
  beforeAll(async () => {
    const minutes = Array.from({ length: 120 }, (_, index) => index).filter(
      (each) => each < 60 || each >= 70,
    );
    await site.syslog([
      ...minutes.flatMap((each) =>
        [0, 1, 2, 3, 4].flatMap((index) =>
          asa('100.64.0.1', 10_000 + each * 5 + index, minute(each) + 5, minute(each) + 20),
        ),
      ),
      ...asa('100.64.0.1', 5000, minute(50), minute(80)),
      ...asa('100.64.0.9', 5001, minute(1), minute(40)),
    ]);
    await site.syslog(asa('100.64.0.1', 5002, minute(10), minute(11), { publicIp: QUIET }), '127.0.0.2');
    await site.radius([
      stay('basil', '100.64.0.2', minute(0), minute(20)),
      stay('cedar', '100.64.0.3', minute(0), minute(45)),
      stay('amber', '100.64.0.1', minute(0), minute(119)),
    ]);
  });

  test.each([
    [1, minute(30), {}, 'none logging-whole'],
    [1, minute(65), {}, 'none logging-gap'],
    [1, minute(72), {}, 'none logging-gap'],
    [1, minute(600), {}, 'none logging-gap'],
    [1, minute(-600), {}, 'none before-collection'],
    [1, minute(30), { destinationPort: 53 }, 'none filtered'],
    [1, minute(30), { ip: '198.51.100.1' }, 'none not-our-address'],
    [1, minute(30), { ip: '10.0.0.1' }, 'none not-our-address'],
    [1, minute(65), { ip: QUIET }, 'none logging-unproven'],
    [5001, minute(30), {}, 'unattributed logging-whole'],
    [5001, minute(5), {}, 'unattributed before-collection'],
    [5000, minute(55), {}, 'identified undefined'],
  ])('port %d at %d with %j is %s', async (port, seconds, more, expected) => {
    expect(await reason(port, seconds, more)).toBe(expected);
  });

  test('an answer whose window has a gap names it, and is not certain', async () => {
    expect(await site.who(5000, minute(55))).toBe('identified amber');
    expect(await site.lookup(5000, minute(65))).toMatchObject({
      candidates: [{ username: 'amber', certain: false }],
      coverage: { gaps: [{ kind: 'silent', from: at(minute(60)), to: at(minute(70)) }] },
      warnings: [{ code: 'logging-gap' }],
    });
    expect((await site.lookup(1, minute(90))).coverage.explanation.message).toMatch(/whole.*earlier gap/);
  });

  test('recorded loss is a gap', async () => {
    await site.instance.sql('UPDATE device_minutes SET lost = 7 WHERE minute = $1', [at(minute(52))]);
    expect(await site.who(5000, minute(52) + 30)).toBe('identified amber?');
    expect((await site.lookup(1, minute(52) + 30)).coverage).toMatchObject({
      explanation: { reason: 'logging-gap' },
      gaps: [{ kind: 'lost', count: 7 }],
    });
  });

  test('the calendar shows the gap on its day', async () => {
    const day = at(minute(60)).slice(0, 10);
    const tab = await browsing.admin(site, `/coverage?month=${day.slice(0, 7)}`);
    await tab
      .button(new RegExp(`^${Number(day.slice(8))} \\w+: Gaps`))
      .first()
      .click();
    await tab.sees(new RegExp(`Silent from .*${at(minute(60)).slice(11, 16)}`));
    await tab.expectAccessible();
  });

  test('a pasted log line fills in the form, its unclear time is settled by a choice, and the negative is explained', async () => {
    const tab = await browsing.admin(site, '/lookup');
    tab.expectRefusal(400);
    await tab.button('Paste a notice').click();
    await tab.fill({ 'Notice, letter or log lines': `${at(minute(65)).slice(0, 19)} src=${PUBLIC}:1` });
    await tab.button('Fill in the form').click();
    await tab.sees('Read as plain text');
    await tab.button('Look up').click();
    await tab.expectAccessible();
    await tab.button('UTC').click();
    await tab.sees('Logs are missing for this time');
    await tab.sees('sent no syslog messages, though it is otherwise busy');
  });
});
