import { until } from '#libs/harness';
import { Site } from './support/site';
import { asa, at, login, stay } from './support/wire';

const site = Site.forSuite({ HB_PURGE_SECONDS: '1' });

const purged = () =>
  until('the purge', async () => {
    const { connections } = await site.status();
    return connections.open + connections.closesWaiting === 0 && site.settled();
  });

test('a purged open is found by look-up and search, and its close still joins it', async () => {
  const [built, teardown] = asa('100.64.0.1', 2001, 100, 100_000);
  await site.radius([stay('amber', '100.64.0.1', 0, 150_000)]);
  await site.syslog([built]);
  expect((await purged()).connections).toMatchObject({ stored: 1, storedHalves: 1 });
  expect(await site.who(2001, 120_000)).toBe('identified amber?');
  expect(await site.connections({ from: at(500), to: at(600) })).toMatchObject([
    { username: 'amber', started: at(100), ended: null, bytes: null },
  ]);

  await site.syslog([teardown]);
  const whole = [{ publicPort: 2001, started: at(100), ended: at(100_000), bytes: 4321 }];
  expect(await site.connections()).toMatchObject(whole);
  expect((await purged()).connections).toMatchObject({ stored: 1, storedHalves: 0 });
  expect(await site.connections()).toMatchObject(whole);
  expect([await site.who(2001, 50_000), await site.who(2001, 120_000)]).toEqual(['identified amber', 'none']);
});

test('a purged close is listed with no public side, and its open still joins it', async () => {
  const [built, teardown] = asa('100.64.0.2', 2002, 100, 200);
  await site.radius([stay('basil', '100.64.0.2', 0, 900)]);
  await site.syslog([teardown]);
  await purged();
  expect(await site.connections({ username: 'basil' })).toMatchObject([
    { publicIp: null, publicPort: null, ended: at(200) },
  ]);
  await site.syslog([built]);
  expect([await site.who(2002, 150), await site.who(2002, 300)]).toEqual(['identified basil', 'none']);
  await purged();
  expect(await site.connections({ username: 'basil' })).toMatchObject([{ publicPort: 2002, ended: at(200) }]);
});

test('stray halves of a stored connection vanish in the purge', async () => {
  const lines = asa('100.64.0.3', 2003, 100, 200);
  await site.syslog(lines);
  for (const line of lines) {
    await site.syslog([line]);
    await purged();
  }
  expect(await site.connections({ privateIp: '100.64.0.3' })).toMatchObject([
    { started: at(100), ended: at(200) },
  ]);
});

test('the purge ends no session', async () => {
  await site.radius([login('cedar', '100.64.0.4', 0).start()]);
  await until(
    'the silent session to leave Redis',
    async () => (await site.status()).sessions.addresses === 0,
  );
  await site.syslog(asa('100.64.0.4', 2004, 100_000, 100_010));
  expect(await site.sessions({ username: 'cedar' })).toMatchObject([{ ended: null, online: false }]);
  expect(await site.who(2004, 100_005)).toBe('identified cedar?');
});

test('opens whose session is over are not read again by later searches', async () => {
  const dune = login('dune', '100.64.0.5', 0);
  await site.radius([dune.start(), dune.stop(900)]);
  await site.syslog(
    Array.from({ length: 1500 }, (_, index) => asa('100.64.0.5', 10_000 + index, 100, 100)[0]),
  );
  await purged();
  const search = (seconds) =>
    site.instance.api(`/connections?from=${at(seconds)}&to=${at(seconds)}&privateIp=100.64.0.5&limit=1`);
  expect((await search(900)).items).toHaveLength(1);
  expect(await search(5000)).toEqual({ items: [], nextCursor: null });
});
