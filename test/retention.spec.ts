import { readdirSync } from 'node:fs';
import path from 'node:path';
import { until } from '#libs/harness';
import { hashOfEntry, NO_HASH } from '../libs/database/src/audit/audit-entry';
import { Site } from './support/site';
import { DAY, dayOf, daysAgo, Keeper } from './support/storage';
import { asa, at, login, PUBLIC, stay, T0 } from './support/wire';

const site = Site.forSuite({ HB_PURGE_SECONDS: '1' });
const keeper = new Keeper(site);

const [UNHELD, HELD, ONE_HELD, KEPT] = [100, 90, 80, 20].map(daysAgo);
const ALL = { from: at(UNHELD - DAY), to: at(KEPT + DAY) };
const ports = async () => (await site.connections(ALL)).map(({ publicPort }) => publicPort).sort();
const names = async () => (await site.sessions(ALL)).map(({ username }) => username).sort();
const summary = (name, from, to) =>
  site.instance.api(`/summaries/${name}?${new URLSearchParams({ from: at(from), to: at(to), step: 'day' })}`);
const hold = (start, more = {}) =>
  site.instance.call('POST', '/holds', {
    body: { from: at(start + 60), to: at(start + 600), reason: 'Order', ...more },
  });
const EXPIRED = {
  verdict: 'none',
  warnings: [expect.objectContaining({ code: 'expired' })],
  coverage: { explanation: { reason: 'outside-retention' } },
};
const octets = Buffer.from([43, 6, 0x10, 0, 0, 0]);

beforeAll(async () => {
  await site.radius([
    stay('amber', '100.64.0.1', UNHELD, UNHELD + 3600),
    stay('basil', '100.64.0.2', HELD, HELD + 3600),
    stay('clove', '100.64.0.3', ONE_HELD, ONE_HELD + 3600),
    stay('dill', '100.64.0.4', ONE_HELD, ONE_HELD + 3600),
    // It began a connection that lasted into the days that are kept.
    stay('elder', '100.64.0.5', ONE_HELD + 5 * DAY, ONE_HELD + 6 * DAY),
    // Its Stop was lost, and only the session after it says that it is over.
    login('fennel', '100.64.0.6', UNHELD).start(),
    stay('ginger', '100.64.0.6', UNHELD + 2 * DAY, UNHELD + 3 * DAY),
    login('hyssop', '100.64.0.7', UNHELD).stop(KEPT + DAY, octets),
  ]);
  await site.syslog([
    ...asa('100.64.0.1', 1001, UNHELD + 100, UNHELD + 160),
    ...asa('100.64.0.1', 1002, UNHELD + 100, UNHELD + DAY),
    asa('100.64.0.1', 1003, UNHELD + 100, 0)[0],
    ...asa('100.64.0.2', 2001, HELD + 100, HELD + 160),
    ...asa('100.64.0.2', 2002, HELD + 100, HELD + 2 * DAY),
    ...asa('100.64.0.9', 2003, HELD + 2 * DAY, HELD + 2 * DAY + 60),
    ...asa('100.64.0.3', 3001, ONE_HELD + 100, ONE_HELD + 160),
    ...asa('100.64.0.4', 3002, ONE_HELD + 100, ONE_HELD + 160),
    ...asa('100.64.0.5', 4001, ONE_HELD + 5 * DAY + 100, KEPT),
    ...asa('100.64.0.6', 4002, KEPT + 100, KEPT + 160),
  ]);
  await until('the purge', async () => (await site.status()).connections.stored === 10);
});

it('deletes nothing until a period is set, nor in a dry run', async () => {
  await keeper.maintain();
  await keeper.settings({ retention: { connectionsDays: 30, sessionsDays: 30 } });
  const { steps } = await keeper.run(undefined, { dryRun: true });
  expect(steps).toContainEqual(
    expect.objectContaining({ action: 'expire', target: dayOf(UNHELD), outcome: 'planned' }),
  );
  expect([(await ports()).length, (await names()).length]).toEqual([10, 8]);
});

it('keeps a session for as long as a record needs it', async () => {
  await keeper.settings({ retention: { connectionsDays: null } });
  await keeper.maintain();
  expect([await site.who(1001, UNHELD + 130), await site.who(4002, KEPT + 130)]).toEqual([
    'identified amber',
    'unattributed null',
  ]);
  // The silent session stays for the connections of its day, and so must the one that contradicts it.
  expect(await names()).toHaveLength(8);
});

it('deletes what has expired, but for what is held, and leaves the summaries', async () => {
  const before = await summary('connection-rate', UNHELD, KEPT + DAY);
  expect((await hold(ONE_HELD, { username: 'colve' })).body).toMatchObject({
    status: 400,
    field: 'username',
  });
  expect((await hold(HELD)).status).toBe(201);
  const flags = [
    '--from',
    at(ONE_HELD),
    '--to',
    at(ONE_HELD + 600),
    '--username',
    'Clove',
    '--reason',
    'Order',
  ];
  expect((await site.run('storage', 'holds', 'place', ...flags)).status).toBe(0);
  await keeper.settings({ retention: { connectionsDays: 30 } });
  await keeper.maintain();

  expect(await ports()).toEqual([2001, 2002, 3001, 4001, 4002]);
  expect(await names()).toEqual(['basil', 'clove', 'elder', 'hyssop']);
  expect((await site.status()).connections.stored).toBe(5);
  expect([await site.who(2001, HELD + 130), await site.who(3001, ONE_HELD + 130)]).toEqual([
    'identified basil',
    'identified clove?',
  ]);
  expect(await site.lookup(1001, UNHELD + 130)).toMatchObject({
    verdict: 'none',
    warnings: [{ code: 'expired' }],
  });
  expect(await site.who(4002, KEPT + 130)).toBe('unattributed null');
  expect(await keeper.day(dayOf(UNHELD))).toBeUndefined();
  expect(await keeper.day(dayOf(ONE_HELD))).toMatchObject({ rows: 1, heldOnly: true });
  expect(
    await site.instance.sql(
      `SELECT FROM accounting_records WHERE details ->> 'username' IN ('amber', 'dill')`,
    ),
  ).toEqual([]);
  expect(await summary('connection-rate', UNHELD, KEPT + DAY)).toEqual(before);
  expect((await keeper.maintain()).steps.filter(({ action }) => action === 'expire')).toEqual([]);
});

it('deletes the rest once the holds are released', async () => {
  for (const { id } of await site.list('/holds'))
    expect((await site.instance.call('POST', `/holds/${id}/release`)).status).toBe(200);
  await keeper.maintain();
  expect([await ports(), await names()]).toEqual([
    [4001, 4002],
    ['elder', 'hyssop'],
  ]);
  const files = readdirSync(path.join(site.instance.settings.HB_DATA_DIR, 'archive', 'connections'), {
    recursive: true,
  });
  expect(files.filter((name) => name.includes('/') && !name.includes(dayOf(KEPT)))).toEqual([]);
});

describe('port blocks', () => {
  const START = daysAgo(200);
  const block = (action, host, firstPort, seconds) =>
    `<166>${at(START + seconds)} cgn1 : %ASA-6-${action === 'open' ? '305014: Allocated' : '305015: Released'} ` +
    `TCP block of ports for translation from inside:100.64.1.${host} to outside:${PUBLIC}/${firstPort}-${firstPort + 511}`;
  const events = async (firstPort) =>
    (
      await site.instance.sql(
        `SELECT action || ' ' || split_part(host(private_ip), '.', 4) AS event FROM port_block_events
          JOIN port_ranges ON id = range_id WHERE first_port = $1 ORDER BY at, action`,
        [firstPort],
      )
    ).map(({ event }) => event);

  it('stay while they are held, though they changed hands within a second', async () => {
    await site.radius([login('iris', '100.64.1.2', START).interim(KEPT + DAY)]);
    await site.syslog([
      ...[block('open', 1, 10240, 0), block('close', 1, 10240, 100), block('open', 2, 10240, 100)],
      ...[block('open', 2, 11264, 0), block('close', 2, 11264, 100), block('open', 2, 11264, 100)],
      ...[block('open', 3, 12288, 0), block('close', 3, 12288, 3 * DAY)],
      // A hold falls within the first of these two.
      ...[block('open', 4, 13312, 10 * DAY), block('close', 4, 13312, 20 * DAY)],
      ...[block('open', 5, 13312, 20 * DAY), block('close', 5, 13312, 21 * DAY)],
    ]);
    const { body: held } = await hold(START + 15 * DAY);
    await keeper.maintain();
    expect([await site.who(10300, KEPT), await site.who(11300, KEPT)]).toEqual(
      Array(2).fill(expect.stringMatching(/^identified iris/)),
    );
    expect([await events(10240), await events(12288), await events(13312)]).toEqual([
      ['open 2'],
      [],
      ['open 4', 'close 4'],
    ]);
    await site.instance.call('POST', `/holds/${held.id}/release`);
  });

  it('are said to have expired, on a day that had nothing else', async () => {
    expect(await site.lookup(12300, START + DAY)).toMatchObject(EXPIRED);
  });
});

it('says that a session has expired, where it was the only record', async () => {
  const START = daysAgo(250);
  const ask = (seconds) => site.instance.api('/lookups', { ip: '198.51.100.20', time: at(seconds) });
  await site.radius([stay('juniper', '198.51.100.20', START, START + 3600)]);
  expect(await ask(START + 60)).toMatchObject({ verdict: 'identified' });
  await keeper.maintain();
  expect(await ask(START + 60)).toMatchObject(EXPIRED);
  expect((await ask(START + 2 * DAY)).warnings).not.toContainEqual(EXPIRED.warnings[0]);
});

it('expires a detached day, which until then takes late records though destinations are off', async () => {
  const START = daysAgo(260);
  await site.syslog(asa('100.64.0.1', 5001, START + 100, START + 160));
  await keeper.act('detach', dayOf(START));
  await keeper.settings({ storeDestinations: false });
  await site.syslog(asa('100.64.0.1', 5002, START + 200, START + 260));
  await keeper.settings({ storeDestinations: true });
  await site.syslog(asa('100.64.0.1', 5003, START + 300, START + 360));
  expect(await keeper.day(dayOf(START))).toMatchObject({ place: 'detached', rows: 3 });
  await keeper.maintain();
  expect(await keeper.day(dayOf(START))).toBeUndefined();
});

it("expires in the schedule's first run of a day, though another is queued behind it", async () => {
  const START = daysAgo(270);
  await site.syslog(asa('100.64.0.1', 5004, START + 100, START + 160));
  await site.instance.sql('DELETE FROM maintenance_runs');
  const queued = await site.instance.sql(
    `INSERT INTO maintenance_runs (action, dry_run) VALUES ('maintain', false), ('maintain', false) RETURNING id`,
  );
  for (const run of queued) await keeper.ended(run);
  expect(await keeper.day(dayOf(START))).toBeUndefined();
});

it('expires archived years, with accounting that came for one while another was being brought back', async () => {
  const { instance } = site;
  const years = [4, 3].map((back) => String(new Date().getUTCFullYear() - back));
  const starts = years.map((year) => Date.parse(`${year}-06-01`) / 1000 - T0);
  const stays = (name, ip) => starts.map((start) => stay(name, ip, start, start + 60));
  const sessions = () => site.sessions({ from: at(starts[0]), to: at(starts[1] + DAY) });
  await keeper.settings({ retention: { sessionsDays: null } });
  await site.radius(stays('kale', '100.64.2.1'));
  for (const year of years) await keeper.act('archive', year);
  await site.radius(stays('lovage', '100.64.2.2'));
  // The earlier year's record comes just as the later one's has been added.
  await instance.sql(`CREATE TABLE coming AS SELECT * FROM waiting_accounting ORDER BY at LIMIT 1;
    DELETE FROM waiting_accounting WHERE id IN (SELECT id FROM coming);
    CREATE FUNCTION come() RETURNS trigger LANGUAGE plpgsql AS $$ BEGIN
      WITH came AS (DELETE FROM coming RETURNING at, record) INSERT INTO waiting_accounting (at, record) TABLE came; RETURN NULL;
    END $$;
    CREATE TRIGGER come AFTER DELETE ON waiting_accounting EXECUTE FUNCTION come()`);
  await keeper.maintain();
  expect(await sessions()).toHaveLength(3);
  await keeper.maintain();
  expect(await sessions()).toHaveLength(4);
  await keeper.settings({ retention: { sessionsDays: 30 } });
  await keeper.maintain();
  expect(await sessions()).toEqual([]);
});

it('expires roll-ups without changing later figures', async () => {
  const cutoff = daysAgo(30);
  const later = () => summary('bandwidth', cutoff, KEPT + DAY);
  const before = await later();
  expect(before.points[0].downloadBytes).toBeGreaterThan(0);
  await keeper.settings({ retention: { rollupsDays: 30 } });
  await keeper.maintain();
  await keeper.maintain();
  // If midnight has passed meanwhile, one more day may have expired.
  const passed = (daysAgo(30) - cutoff) / DAY;
  // A point is rounded from the running total, which now starts elsewhere.
  expect((await later()).points.slice(passed)).toMatchObject(
    before.points
      .slice(passed)
      .map(({ downloadBytes }) => ({ downloadBytes: expect.closeTo(downloadBytes, -1) })),
  );
  expect(
    (await summary('bandwidth', UNHELD, cutoff)).points.filter(({ downloadBytes }) => downloadBytes !== 0),
  ).toEqual([]);
  expect(
    (await summary('connection-rate', UNHELD, cutoff)).points.filter(({ connections }) => connections !== 0),
  ).toEqual([]);
});

it('cuts the audit trail so that the rest can still be proved', async () => {
  const { instance } = site;
  // A trail that began long ago.
  await instance.sql(
    'ALTER TABLE audit_entries DISABLE TRIGGER USER; DELETE FROM audit_entries; ALTER TABLE audit_entries ENABLE TRIGGER USER',
  );
  const nothing = {
    userId: null,
    apiKey: null,
    address: null,
    target: null,
    reference: null,
    resultCount: null,
  };
  for (let id = 1, previousHash = NO_HASH; id <= 3; id++) {
    const entry = {
      ...nothing,
      id,
      at: Date.parse(at(UNHELD + id * 10 * DAY)),
      username: 'admin',
      action: 'lookups.run',
      outcome: 'ok',
      parameters: '{}',
      previousHash,
    };
    await instance.sql(
      `INSERT INTO audit_entries (id, at, username, action, outcome, parameters, previous_hash, hash) VALUES ($1, $2, 'admin', 'lookups.run', 'ok', '{}', $3, $4)`,
      [id, new Date(entry.at), previousHash, (previousHash = hashOfEntry(entry))],
    );
  }
  await hold(UNHELD + 30 * DAY);
  await keeper.settings({ retention: { auditDays: 30 } });
  await keeper.maintain();
  expect(await instance.sql('SELECT min(id)::integer AS id FROM audit_entries')).toEqual([{ id: 3 }]);
  expect(await instance.api('/audit/verify')).toMatchObject({ intact: true });
  await expect(instance.sql('DELETE FROM audit_entries WHERE id = 3')).rejects.toThrow('append-only');

  await instance.sql(
    'ALTER TABLE audit_entries DISABLE TRIGGER USER; DELETE FROM audit_entries WHERE id = 3',
  );
  expect(await instance.api('/audit/verify')).toMatchObject({ intact: false });
});
