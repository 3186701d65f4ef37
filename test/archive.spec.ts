import { execFileSync } from 'node:child_process';
import { mkdirSync, readdirSync, readFileSync, renameSync, rmdirSync, writeFileSync } from 'node:fs';
import path from 'node:path';
import { Client } from 'pg';
import { Engine } from '#libs/archive';
import { RunningInstance, until } from '#libs/harness';
import { tlv } from '../libs/radius/src/packet.fixtures';
import { finished, Site } from './support/site';
import { DAY, dayOf, daysAgo, Keeper } from './support/storage';
import { asa, at, login, PUBLIC, stay, T0 } from './support/wire';

const site = Site.forSuite({ HB_PURGE_SECONDS: '1' });
const keeper = new Keeper(site);

const OLD = daysAgo(40);
const [FIRST, SECOND] = [dayOf(OLD), dayOf(OLD + DAY)];
const WHOLE = { from: at(OLD - DAY), to: at(OLD + 4 * DAY) };

const volume = () => path.join(site.instance.settings.HB_DATA_DIR, 'archive');
const directoryOf = (day, root = volume()) => path.join(root, 'connections', day.slice(0, 4), day);
const manifestOf = (day, root = volume()) =>
  JSON.parse(readFileSync(path.join(directoryOf(day, root), 'manifest.json'), 'utf8'));
const fileOf = (day, content = 'connections') =>
  path.join(directoryOf(day), manifestOf(day).files.find((file) => file.content === content).name);
const stored = async () => (await site.status()).connections.stored;
const lookup = (port, seconds) =>
  site.instance.call('POST', '/lookups', { body: { ip: PUBLIC, port, time: at(seconds) } });

/** Until halves have been purged too. */
async function send(lines) {
  await site.syslog(lines);
  await until('the purge', async () => {
    const { connections } = await site.status();
    return connections.open + connections.closesWaiting === 0;
  });
  await site.settled();
}

async function duck(sql) {
  const engine = await Engine.open({ memoryMib: 256 });
  return engine.all(sql).finally(() => engine.close());
}

function expectOnlyListedFiles(day, root = volume()) {
  const names = manifestOf(day, root).files.map(({ name }) => name);
  expect(readdirSync(directoryOf(day, root)).sort()).toEqual(
    [...names, 'SHA256SUMS', 'manifest.json'].sort(),
  );
  execFileSync('sha256sum', ['--check', 'SHA256SUMS'], { cwd: directoryOf(day, root) });
}

const plain = asa('100.99.0.1', 1001, OLD + 100, OLD + 160);
const translation = (port, started, ended) =>
  asa('100.99.0.2', port, started, ended, { kind: 'translation', privatePort: port });
let truth;

beforeAll(async () => {
  const file = path.join(site.instance.home, 'truth.jsonl');
  const flags = `--seed 3 --subscribers 30 --hours 30 --connections 2500 --until ${at(OLD + DAY + 12 * 3600)} --truth ${file}`;
  const { status, stderr } = await site.run('simulate', ...flags.split(' '));
  expect(status).toBe(0);
  site.lines = Number([...stderr.matchAll(/sent ([\d,]+) syslog/g)].at(-1)[1].replaceAll(',', ''));
  truth = readFileSync(file, 'utf8')
    .trim()
    .split('\n')
    .map((line) => JSON.parse(line))
    .filter(({ type }) => type === 'connection');
  await site.radius([
    stay('amber', '100.99.0.1', OLD, OLD + 4 * DAY),
    stay('basil', '100.99.0.2', OLD, OLD + 4 * DAY),
  ]);
  await send([
    ...plain,
    ...asa('100.99.0.1', 1002, OLD + 200, OLD + 3 * DAY),
    ...asa('100.99.0.2', 1003, OLD + DAY - 600, OLD + DAY + 600),
    ...asa('100.99.9.9', 1004, OLD + 300, OLD + 360),
    // An open that never closed, and the connection that took its port.
    asa('100.99.0.1', 1005, OLD + 400, 0)[0],
    ...asa('100.99.0.2', 1005, OLD + 900, OLD + 960),
    ...Array.from({ length: 150 }, (_, index) =>
      asa('100.99.0.1', 2000 + index, OLD + 1000, OLD + 1010),
    ).flat(),
  ]);
});

/** What users can see of the old days. */
async function answers() {
  const [one] = truth;
  const questions = [
    ...[
      [1001, 130],
      [1001, 500],
      [1002, DAY],
      [1003, DAY - 1],
      [1004, 330],
      [1005, 500],
      [1005, DAY],
      [undefined, 1005],
    ].map(([port, seconds]) => ({ ip: PUBLIC, port, time: at(OLD + seconds) })),
    ...truth
      .filter((_, index) => index % 500 === 0)
      .map(({ publicIp, publicPort, started }) => ({
        ip: publicIp,
        port: publicPort,
        time: new Date(started * 1000 || started).toISOString(),
      })),
  ];
  const filters = [
    { limit: 1000 },
    { limit: 70, publicIp: PUBLIC },
    { username: one.username },
    { usernamePrefix: 'user0001', limit: 1000 },
    { username: 'amber', from: at(OLD + DAY), to: at(OLD + DAY + 60) },
    { privateIp: '100.99.0.0/30', limit: 1000 },
    { destinationIp: '198.18.0.0/21', protocol: 'udp', destinationPort: 443, limit: 1000 },
    { publicPort: 1005, from: at(OLD + 2000) },
  ];
  const { id } = await site.instance.api('/exports', {
    kind: 'connections',
    format: 'csv',
    filter: { ...WHOLE, publicIp: PUBLIC },
  });
  const result = { lookups: [], searches: [], stored: await stored() };
  for (const question of questions)
    result.lookups.push({ ...(await site.instance.api('/lookups', question)), id: null });
  for (const filter of filters) result.searches.push(await site.connections({ ...WHOLE, ...filter }));
  await until('the export', async () => (await site.instance.api(`/exports/${id}`)).status === 'done');
  const { topDestinations } = await site.instance.api(`/subscribers/amber?${new URLSearchParams(WHOLE)}`);
  return {
    ...result,
    topDestinations,
    exported: (await site.instance.call('GET', `/exports/${id}/file`)).body,
  };
}

describe('old days', () => {
  let hot;

  it('stay hot under the schedule and in a dry run, and partitions are made ahead', async () => {
    hot = await answers();
    expect(
      hot.lookups
        .slice(0, 7)
        .map(({ verdict }) => verdict)
        .join(),
    ).toBe('identified,none,identified,identified,unattributed,identified,none');
    expect(hot.lookups.slice(8).map(({ verdict }) => verdict)).not.toContain('none');
    expect(hot.searches.map(({ length }) => length > 0)).toEqual([...Array(7).fill(true), false]);

    const { status, stdout } = await site.run('maintenance', '--dry-run');
    expect([status, stdout]).toEqual([
      0,
      expect.stringContaining(`Would archive the connections of ${FIRST}.`),
    ]);
    await site.instance.sql(`INSERT INTO maintenance_runs (action, dry_run) VALUES ('maintain', false)`);
    const [scheduled] = await site.list('/maintenance/runs');
    expect((await keeper.ended(scheduled)).steps).toContainEqual(
      expect.objectContaining({ action: 'seal', target: FIRST }),
    );
    expect(await keeper.day(FIRST)).toMatchObject({ place: 'hot' });
    expect(await keeper.day(dayOf(daysAgo(-2)))).toMatchObject({ place: 'hot', rows: 0 });
  });

  it('give the same answers archived, and restored', async () => {
    const before = await keeper.day(FIRST);
    await keeper.maintain();
    const archived = await keeper.day(FIRST);
    expect(archived).toMatchObject({ place: 'archived', rows: before.rows });
    expect(archived.bytes).toBeLessThan(before.bytes / 4);
    expect(await site.instance.sql('SELECT * FROM connections')).toEqual([]);
    expect(await answers()).toEqual(hot);

    const { status, stdout } = await site.run('storage', 'restore', FIRST);
    expect([status, stdout]).toEqual([
      0,
      `Restored ${before.rows.toLocaleString('en')} connections of ${FIRST}.\n`,
    ]);
    await keeper.maintain();
    expect(await keeper.day(FIRST)).toMatchObject({ place: 'hot', rows: before.rows });
    expect(() => readdirSync(directoryOf(FIRST))).toThrow('ENOENT');
    expect(await answers()).toEqual(hot);
    await keeper.act('archive', FIRST);
  });

  it("can be read with the volume's own instructions, and nothing else", async () => {
    expectOnlyListedFiles(FIRST);
    const query = /SELECT[^;]*/
      .exec(readFileSync(path.join(volume(), 'README.txt'), 'utf8'))[0]
      .replaceAll("('connections/", `('${volume()}/connections/`)
      .replace('203.0.113.7', PUBLIC)
      .replace('40312', '1002')
      .replace('2026-03-04 14:05:09Z', at(OLD + DAY));
    expect(await duck(query)).toEqual([
      expect.objectContaining({ username: 'amber', private_ip: '100.99.0.1' }),
    ]);
  });

  it('take late records and late accounting at once, and count repeats once', async () => {
    const [count, { rows }] = [await stored(), await keeper.day(FIRST)];
    await send([...plain, ...asa('100.99.0.2', 1100, OLD + 5000, OLD + 5060)]);
    for (const half of plain) await send([half]);
    await site.radius([stay('clove', '100.99.9.9', OLD, OLD + 3600)]);
    const check = async () => {
      expect([await site.who(1100, OLD + 5030), await site.who(1004, OLD + 330)]).toEqual([
        'identified basil',
        'identified clove',
      ]);
      expect(await site.connections({ ...WHOLE, publicIp: PUBLIC, publicPort: 1001 })).toHaveLength(1);
      expect(await stored()).toBe(count + 1);
    };
    await check();
    expect(await keeper.day(FIRST)).toMatchObject({ place: 'archived', rows: rows + 1, lateRecords: true });
    await keeper.maintain();
    await check();
    expect([(await keeper.day(FIRST)).lateRecords, manifestOf(FIRST).rows]).toEqual([false, rows + 1]);

    await site.radius([stay('dill', '100.99.9.8', OLD + DAY, OLD + DAY + 60)]);
    await keeper.maintain();
    expect(await duck(`SELECT network FROM '${fileOf(SECOND, 'holders')}' WHERE username = 'dill'`)).toEqual([
      { network: '100.99.9.8' },
    ]);
    expectOnlyListedFiles(SECOND);
  });

  it('give up an archived row that a late record pairs anew', async () => {
    const withoutDuration = (lines) => lines.map((line) => line.replace(/ duration \S+/, ''));
    const [open, lastClose] = withoutDuration(translation(1200, OLD + 6000, OLD + 6300));
    const [, firstClose] = withoutDuration(translation(1200, OLD + 6000, OLD + 6100));
    const [secondOpen] = translation(1200, OLD + 6200, OLD + 6300);
    const spans = async () =>
      (await site.connections({ ...WHOLE, publicIp: PUBLIC, publicPort: 1200 })).map(({ started, ended }) => [
        started,
        ended,
      ]);
    await send([open, lastClose]);
    await keeper.maintain();
    expect(await spans()).toEqual([[at(OLD + 6000), at(OLD + 6300)]]);
    const { rows } = manifestOf(FIRST);
    await send([firstClose, secondOpen]);
    const paired = [
      [at(OLD + 6200), at(OLD + 6300)],
      [at(OLD + 6000), at(OLD + 6100)],
    ];
    expect(await spans()).toEqual(paired);
    await keeper.maintain();
    expect([await spans(), manifestOf(FIRST).rows]).toEqual([paired, rows + 1]);
  });
});

describe('what cannot be read is said', () => {
  const expectRefused = async (cause) => {
    const search = await site.instance.call(
      'GET',
      `/connections?${new URLSearchParams({ ...WHOLE, publicPort: '1001' })}`,
    );
    for (const { status, body } of [await lookup(1001, OLD + 130), search])
      expect([status, body.detail]).toEqual([503, expect.stringMatching(cause)]);
  };

  it('for a damaged file', async () => {
    const [file, bytes] = [fileOf(FIRST), readFileSync(fileOf(FIRST))];
    writeFileSync(
      file,
      bytes.map((byte, index) => (index === bytes.length >> 1 ? byte ^ 1 : byte)),
    );
    await expectRefused(/is damaged/);
    expect((await keeper.run(`/storage/days/${FIRST}/verify`)).error).toMatch(/checksum does not match/);
    expect((await keeper.run(`/storage/days/${FIRST}/restore`)).error).toMatch(/checksum does not match/);
    expect(await keeper.day(FIRST)).toMatchObject({
      place: 'archived',
      problem: expect.stringContaining(file),
    });
    writeFileSync(file, bytes);
    await keeper.act('verify', FIRST);
    expect([await site.who(1001, OLD + 130), (await keeper.day(FIRST)).problem]).toEqual([
      'identified amber',
      null,
    ]);
  });

  it('for an unmounted volume, which holds up no ingest and is never written to', async () => {
    const [count, { rows }] = [await stored(), manifestOf(FIRST)];
    renameSync(volume(), `${volume()}.away`);
    mkdirSync(volume());
    await expectRefused(/is not mounted/);
    const { id } = await site.instance.api('/exports', { kind: 'connections', format: 'csv', filter: WHOLE });
    await send([...plain, ...asa('100.99.0.2', 1300, OLD + 7000, OLD + 7060)]);
    expect((await lookup(1300, OLD + 7030)).body).toMatchObject({
      candidates: [{ username: 'basil', certain: false }],
      warnings: [{ code: 'archive-unreadable' }],
    });
    expect((await keeper.run()).error).toMatch(/is not mounted/);
    expect(await until('the export', async () => (await site.instance.api(`/exports/${id}`)).error)).toMatch(
      /is not mounted/,
    );

    rmdirSync(volume());
    renameSync(`${volume()}.away`, volume());
    expect(await site.connections({ ...WHOLE, publicIp: PUBLIC, publicPort: 1001 })).toHaveLength(1);
    await keeper.maintain();
    expect([await stored(), manifestOf(FIRST).rows]).toEqual([count + 1, rows + 1]);
  });

  it('for a detached day, which keeps what comes for it', async () => {
    await keeper.act('restore', FIRST);
    await keeper.act('detach', FIRST);
    const count = await stored();
    await expectRefused(/detached/);
    expect((await site.instance.call('POST', `/storage/days/${FIRST}/restore`)).status).toBe(409);
    await send([...plain, ...asa('100.99.0.2', 1400, OLD + 8000, OLD + 8060)]);
    await keeper.maintain();
    expect(await keeper.day(FIRST)).toMatchObject({ place: 'detached' });
    await keeper.act('attach', FIRST);
    expect([await site.who(1001, OLD + 130), await site.who(1400, OLD + 8030), await stored()]).toEqual([
      'identified amber',
      'identified basil',
      count + 1,
    ]);
  });
});

describe('interrupted', () => {
  const START = daysAgo(60);
  const NAME = dayOf(START);
  let port = 3000;
  const more = (count) =>
    send(Array.from({ length: count }, () => asa('100.99.0.1', port++, START + 100, START + 160)).flat());
  const listed = async () =>
    (await site.connections({ from: at(START), to: at(START + DAY - 1), limit: 1000 }))
      .map(({ publicPort }) => publicPort)
      .sort();
  const expectEachOnce = async () =>
    expect(await listed()).toEqual(Array.from({ length: port - 3000 }, (_, index) => 3000 + index));

  const holders = [];
  afterEach(() => Promise.all(holders.splice(0).map((holder) => holder.end())));

  /** Starts an action, lets it run until it touches a table in that way, and calls `then` while it stands there. */
  async function stoppedAt(action, [event, table, condition = 'true'], then) {
    const holder = new Client(site.instance.settings.DATABASE_URL);
    await holder.connect();
    holders.push(holder);
    await holder.query(`SELECT pg_advisory_lock(77);
      CREATE OR REPLACE FUNCTION stand() RETURNS trigger LANGUAGE plpgsql AS
        $$ BEGIN SET LOCAL lock_timeout = 0; PERFORM pg_advisory_xact_lock(77); RETURN NULL; END $$;
      CREATE OR REPLACE TRIGGER stand AFTER ${event} ON ${table} FOR EACH ROW WHEN (${condition}) EXECUTE FUNCTION stand()`);
    const run = await site.instance.api(`/storage/days/${NAME}/${action}`, {});
    const standing = `SELECT pid FROM pg_locks WHERE locktype = 'advisory' AND objid = 77 AND NOT granted`;
    const { pid } = await until(
      'the run to get there',
      async () => (await holder.query(standing)).rows[0],
      30,
    );
    await then(pid, holder);
    await holder.query(`SELECT pg_advisory_unlock(77); DROP TRIGGER stand ON ${table}`);
    expect(await keeper.ended(run)).toMatchObject({ status: 'done' });
  }

  const kill = async (backend, holder) => {
    process.kill(site.instance.processes().get('maintenance'), 'SIGKILL');
    await until(
      'its connection to end',
      async () =>
        (await holder.query('SELECT FROM pg_stat_activity WHERE pid = $1', [backend])).rowCount === 0,
    );
    await expectEachOnce();
  };

  it.each([
    ['sealing', 'archive', ['UPDATE', 'storage_periods']],
    ['between two files', 'archive', ['INSERT', 'archive_loose_ends', `NEW.name LIKE 'holders%'`]],
    ['dropping the partition', 'archive', ['INSERT', 'archive_files']],
    ['tidying up', 'archive', ['DELETE', 'archive_loose_ends']],
    ['attaching a restored day', 'restore', ['DELETE', 'archive_files']],
  ])('by a kill while %s, nothing is lost or doubled', async (_, action, place) => {
    await more(20);
    const count = await stored();
    await stoppedAt(action, place, kill);
    await expectEachOnce();
    expect([await stored(), (await keeper.day(NAME)).place]).toEqual([
      count,
      action === 'archive' ? 'archived' : 'hot',
    ]);
    if (action === 'restore') return;
    expectOnlyListedFiles(NAME);
    expect(manifestOf(NAME).rows).toBe(port - 3000);
  });

  it('by a record that comes after the copy was made, the copy is made again', async () => {
    await stoppedAt('archive', ['INSERT', 'archive_loose_ends', `NEW.name = 'manifest.json'`], () => more(1));
    await expectEachOnce();
    expectOnlyListedFiles(NAME);
    expect(manifestOf(NAME).rows).toBe(port - 3000);
  });
});

describe('volumes', () => {
  const START = daysAgo(70);
  const second = () => path.join(site.instance.home, "san 'two'");

  it('when full keep the day hot, until another is added; and get no destinations if those are off', async () => {
    await send(asa('100.99.0.1', 1500, START + 100, START + 160));
    await site.instance.call('PATCH', '/storage/volumes/1', { body: { limitBytes: 1000 } });
    expect((await keeper.run()).error).toMatch(/No volume has room.*is full/);
    expect([(await keeper.day(dayOf(START))).place, await site.who(1500, START + 130)]).toEqual([
      'hot',
      'unattributed null',
    ]);

    for (const directory of [second(), 'relative', volume(), path.join(volume(), 'connections')])
      expect(
        (await site.instance.call('POST', '/storage/volumes', { body: { path: directory } })).body,
      ).toMatchObject({ status: 400, field: 'path' });
    mkdirSync(second());
    expect((await site.run('storage', 'volumes', 'add', second())).stdout).toContain(second());
    await keeper.settings({ storeDestinations: false });
    await keeper.maintain();
    await keeper.settings({ storeDestinations: true });
    expectOnlyListedFiles(dayOf(START), second());
    expect(await site.connections({ from: at(START), to: at(START + 200) })).toMatchObject([
      { publicPort: 1500, destinationIp: null, destinationPort: null },
    ]);
    expect((await site.instance.call('DELETE', '/storage/volumes/2')).status).toBe(409);
    expect((await site.instance.api('/storage')).volumes).toMatchObject([
      { daysUntilFull: 0 },
      { problem: null, daysUntilFull: expect.any(Number) },
    ]);
  });

  it('are backed up with the rest, and restored on another machine', async () => {
    const backup = path.join(site.instance.home, 'backup');
    expect((await site.run('backup', 'create', site.instance.home)).stderr).toMatch(
      /neither empty nor an earlier backup/,
    );
    expect((await site.run('backup', 'create', backup)).status).toBe(0);
    await keeper.act('restore', SECOND);
    expect((await site.run('backup', 'create', backup)).status).toBe(0);
    expect(readdirSync(backup).filter((name) => name.endsWith('.dump'))).toHaveLength(1);

    expect(readdirSync(backup, { recursive: true }).filter((name) => name.includes(`${SECOND}/`))).toEqual(
      [],
    );

    const other = new Site();
    other.instance = await RunningInstance.create({
      HB_ADMIN_PASSWORD: site.instance.settings.HB_ADMIN_PASSWORD,
    });
    try {
      const { home } = other.instance;
      mkdirSync(`${home}/san`);
      const restore = () =>
        finished(other.instance.spawn(['backup', 'restore', backup, '--volume', `${second()}=${home}/san`]));
      expect(await restore()).toMatchObject({ status: 0, stderr: '' });
      expect((await restore()).stderr).toMatch(/not empty/);
      await other.instance.up();
      expect((await other.list('/storage/volumes')).map(({ path }) => path)).toEqual([
        `${home}/data/archive`,
        `${home}/san`,
      ]);
      const all = { from: at(START), to: WHOLE.to, limit: 1000 };
      expect(await other.connections(all)).toEqual(await site.connections(all));
      expect(await other.who(1001, OLD + 130)).toBe('identified amber');
      expect(await other.instance.api('/audit/verify')).toMatchObject({ intact: true });
    } finally {
      await other.instance.remove();
    }
  });
});

describe('a year of sessions', () => {
  const YEAR = String(new Date().getUTCFullYear() - 2);
  const START = Date.parse(`${YEAR}-06-01`) / 1000 - T0;
  const range = { from: at(START - DAY), to: at(START + DAY) };
  const mac = Buffer.concat([Buffer.from([31, 19]), Buffer.from('02:00:00:00:00:29')]);
  const seen = async () => [
    { ...(await site.lookup(1600, START + 130)), id: null },
    await site.sessions({ ...range, limit: 1 }),
    await site.sessions({ ...range, privateIp: '100.99.7.1', usernamePrefix: 'EL' }),
    await site.connections({ ...range, macAddress: '02:00:00:00:00:29' }),
    await site.sessions({ ...range, msisdn: '447700900123', apn: 'WEB' }),
  ];

  it('answers alike hot, archived and restored, and takes late accounting', async () => {
    await site.radius([
      login('elder', '100.99.7.1', START).stop(START + 3600, mac),
      login('fennel', '100.99.7.2', START + 5).stop(START + 60, tlv(31, '+447700900123'), tlv(30, 'web')),
    ]);
    await send([
      ...asa('100.99.7.1', 1600, START + 100, START + 160),
      ...asa('100.99.7.3', 1601, START + 100, START + 160),
    ]);
    const hot = await seen();
    expect(hot).toMatchObject([
      { verdict: 'identified' },
      [{}, {}],
      [{ username: 'elder' }],
      [{ publicPort: 1600 }],
      [{ username: 'fennel' }],
    ]);
    await keeper.act('archive', YEAR);
    expect(await site.list('/storage/years')).toContainEqual(
      expect.objectContaining({ year: YEAR, place: 'archived', rows: 2 }),
    );
    expect(await seen()).toEqual(hot);
    await keeper.act('restore', YEAR);
    expect(await seen()).toEqual(hot);

    await keeper.act('detach', YEAR);
    expect((await lookup(1600, START + 130)).body.detail).toMatch(
      `the sessions of ${YEAR}: they are detached`,
    );
    await keeper.act('archive', YEAR);
    await site.radius([stay('ginger', '100.99.7.3', START, START + 600)]);
    expect((await site.lookup(1601, START + 130)).warnings).toMatchObject([{ code: 'accounting-waiting' }]);
    await keeper.maintain();
    expect(await site.who(1601, START + 130)).toBe('identified ginger');
    expect(await site.list('/storage/years')).toContainEqual(
      expect.objectContaining({ year: YEAR, place: 'archived', rows: 3 }),
    );
  });
});
