import { createHash } from 'node:crypto';
import { readdirSync, truncateSync, writeFileSync } from 'node:fs';
import path from 'node:path';
import { parse } from 'csv-parse/sync';
import { Workbook } from 'exceljs';
import { Client } from 'pg';
import { serverUrl } from '#libs/config';
import { until } from '#libs/harness';
import { Site } from './support/site';
import { userWith } from './support/users';
import { asa, at, login, stay } from './support/wire';

const site = Site.forSuite({ HB_EXPORT_ROWS: '2500', HB_EXPORT_MIB: '8' });
const RANGE = { from: at(0), to: at(9000) };
const SESSIONS = { kind: 'sessions', format: 'csv', filter: RANGE };

const call = (method, route, sending = {}) => site.instance.call(method, route, sending);
const directory = () => path.join(site.instance.settings.HB_DATA_DIR, 'exports');
const filesOf = ({ id }) => readdirSync(directory()).filter((name) => name.startsWith(id));

async function start(body, token = undefined) {
  const created = await call('POST', '/exports', { body, token });
  expect(created).toMatchObject({ status: 201, body: { status: 'queued' } });
  return created.body;
}

const reaching = ({ id }, ...statuses) =>
  until(`the export to be ${statuses}`, async () => {
    const job = await site.instance.api(`/exports/${id}`).catch(() => null);
    return statuses.includes(job?.status) && job;
  });
const ended = (job) => reaching(job, 'done', 'failed');

async function download(job) {
  expect(await ended(job)).toMatchObject({ status: 'done', error: null });
  const response = await site.instance.request(`/exports/${job.id}/file`);
  expect(response.status).toBe(200);
  return Buffer.from(await response.arrayBuffer());
}

const csvOf = async (job) => parse(await download(job), { bom: true, columns: true });
const sheetsOf = async (job) => (await new Workbook().xlsx.load(await download(job))).worksheets;
const rowsOf = (sheet) =>
  sheet
    .getSheetValues()
    .slice(1)
    .map((row) => Array.from(row.slice(1), (value) => value ?? null));

const asText = (item) =>
  Object.fromEntries(
    Object.entries(item).map(([name, value]) => [
      name,
      typeof value === 'object' && value !== null ? JSON.stringify(value) : String(value ?? ''),
    ]),
  );
const unmarked = (row) =>
  Object.fromEntries(Object.entries(row).map(([name, text]) => [name, text.replace(/^'/, '')]));

const trailOf = ({ id }) =>
  site.instance.sql(
    `SELECT action, outcome, username, reference, result_count::integer AS count, parameters::json
    FROM audit_entries WHERE target = $1 ORDER BY id`,
    [id],
  );

/** Exports of sessions stay running until the work is over. */
async function whileSessionsAreLocked(work) {
  const client = new Client(serverUrl(site.instance.settings, 'DATABASE_URL'));
  await client.connect();
  await client.query('BEGIN; LOCK TABLE sessions');
  return work().finally(() => client.end());
}

beforeAll(async () => {
  await site.radius([
    stay('0300123456', '100.64.0.1', 0, 9000),
    stay('=1+1', '100.64.0.2', 10, 9000),
    login('cedar', '100.64.0.3', 20).start(),
  ]);
  const many = (count, privateIp, firstPort) =>
    Array.from({ length: count }, (_, index) => asa(privateIp, firstPort + index, 100, 110 + (index % 7)));
  await site.syslog(
    [
      ...many(2300, '100.64.0.1', 5000),
      ...many(2, '100.64.0.2', 9000),
      ...many(300, '100.64.0.3', 10_000),
    ].flat(),
  );
});

describe('the file', () => {
  test('a CSV has the rows of the search, across pages, and its hash and query are on record', async () => {
    const filter = { ...RANGE, privateIp: '100.64.0.1', destinationPort: 443 };
    const job = await start({ kind: 'connections', format: 'csv', filter, reference: 'CASE-7' });
    const bytes = await download(job);
    const rows = parse(bytes, { bom: true, columns: true });
    expect(rows).toHaveLength(2300);
    expect(rows[0].username).toBe("'0300123456");
    expect(rows.map(unmarked)).toEqual((await site.connections({ ...filter, limit: 1000 })).map(asText));

    const sha256 = createHash('sha256').update(bytes).digest('hex');
    const recorded = { sha256, filter: asText(filter) };
    expect(await ended(job)).toMatchObject({ ...recorded, rows: 2300, progress: 1, bytes: bytes.length });
    const entry = { outcome: 'ok', username: 'admin', reference: 'CASE-7' };
    expect(await trailOf(job)).toMatchObject([
      { ...entry, action: 'exports.create', parameters: { filter } },
      { ...entry, action: 'exports.write', count: 2300, parameters: recorded },
      { ...entry, action: 'exports.download', count: 2300, parameters: recorded },
    ]);
  });

  test('the audit trail is exported as it is searched', async () => {
    const filter = { action: 'auth' };
    const rows = await csvOf(await start({ kind: 'audit', format: 'csv', filter }));
    expect(rows.length).toBeGreaterThan(0);
    expect(rows.map(unmarked)).toEqual((await site.list('/audit', filter)).map(asText));
  });

  test('a summary is exported as it is shown, in its own zone', async () => {
    const filter = { ...RANGE, step: 'hour', compare: true, timeZone: 'Asia/Kathmandu' };
    const { points } = await site.instance.api(`/summaries/connection-rate?${new URLSearchParams(filter)}`);
    const rows = await csvOf(
      await start({ kind: 'summary', format: 'csv', filter: { summary: 'connection-rate', ...filter } }),
    );
    expect(rows[0]).toMatchObject({
      time: expect.stringMatching(/:00:00.000\+05:45$/),
      'previous.connections': '0',
    });
    expect(rows.map(({ time, connections }) => [Date.parse(time), Number(connections)])).toEqual(
      points.map(({ time, connections }) => [Date.parse(time), connections]),
    );
    expect(rows.reduce((sum, { connections }) => sum + Number(connections), 0)).toBe(2602);
  });

  test('a workbook keeps names as text, and states its zone and its query', async () => {
    const columns = ['started', 'username', 'ended', 'uploadBytes'];
    const [sessions, query] = await sheetsOf(
      await start({ ...SESSIONS, format: 'xlsx', columns, timeZone: 'Asia/Karachi' }),
    );
    const inKarachi = (seconds) => new Date(at(seconds + 5 * 3600));
    expect(rowsOf(sessions)).toEqual([
      ['Started (Asia/Karachi)', 'Username', 'Ended (Asia/Karachi)', 'Upload bytes'],
      [inKarachi(20), 'cedar', null, 0],
      [inKarachi(10), '=1+1', inKarachi(9000), 0],
      [inKarachi(0), '0300123456', inKarachi(9000), 0],
    ]);
    expect(Object.fromEntries(rowsOf(query))).toMatchObject({
      'Filter: from': RANGE.from,
      'Time zone': 'Asia/Karachi',
      'Asked by': 'admin',
      Rows: '3',
    });
  });
});

describe('who may', () => {
  const statusOf = async (method, route, { token }) => (await call(method, route, { token })).status;

  test('an export is for its owner, while they may see its kind, and for a manager who may too', async () => {
    const owner = await userWith(site.instance, ['exports.run', 'search.run']);
    const colleague = await userWith(site.instance, ['exports.run', 'search.run']);
    const manager = await userWith(site.instance, ['exports.manage', 'search.run']);
    const janitor = await userWith(site.instance, ['exports.manage']);
    const job = await ended(await start(SESSIONS, owner.token));
    const file = `/exports/${job.id}/file`;
    const downloads = [owner, colleague, manager, janitor].map((user) => statusOf('GET', file, user));
    expect(await Promise.all(downloads)).toEqual([200, 404, 200, 403]);
    expect(await statusOf('DELETE', `/exports/${job.id}`, colleague)).toBe(404);
    expect(await statusOf('GET', '/exports?owner=anyone', colleague)).toBe(403);
    expect((await call('GET', '/exports', colleague)).body.items).toEqual([]);
    expect((await call('GET', '/exports?owner=anyone', janitor)).body.items[0].id).toBe(job.id);

    for (const left of ['exports.run', 'search.run']) {
      const changed = await call('PATCH', `/roles/${owner.role.id}`, { body: { permissions: [left] } });
      expect([changed.status, await statusOf('GET', file, owner)]).toEqual([200, 403]);
    }
    expect(await trailOf(job)).toContainEqual(
      expect.objectContaining({ action: 'exports.download', outcome: 'refused', username: owner.username }),
    );

    const trail = { kind: 'audit', format: 'csv' };
    expect((await call('POST', '/exports', { body: trail, token: colleague.token })).status).toBe(403);
    const viewer = await userWith(site.instance, ['exports.run', 'dashboard.read']);
    const usage = {
      kind: 'summary',
      format: 'csv',
      filter: { summary: 'online', ...RANGE, username: 'cedar' },
    };
    expect((await call('POST', '/exports', { body: usage, token: viewer.token })).status).toBe(403);
    const { items } = (await call('GET', '/exports/kinds', colleague)).body;
    expect(items.map(({ kind }) => kind)).toEqual(['connections', 'sessions']);
  });
});

describe('limits', () => {
  test.each([
    [{ kind: 'users' }, 'kind'],
    [{ format: 'pdf' }, 'format'],
    [{ filter: { to: RANGE.to } }, 'filter.from'],
    [{ filter: { ...RANGE, usrname: 'amber' } }, 'filter.usrname'],
    [{ filter: { ...RANGE, username: ['amber'] } }, 'filter.username'],
    [{ filter: { ...RANGE, privateIp: '100.64.0.300' } }, 'filter.privateIp'],
    [{ columns: ['username', 'password'] }, 'columns'],
    [{ kind: 'summary' }, 'filter.summary'],
    [{ kind: 'connections', filter: { ...RANGE, destination: 'Nowhere' } }, 'filter.destination'],
    [
      { kind: 'connections', filter: { ...RANGE, destinationCategory: 'None' } },
      'filter.destinationCategory',
    ],
    [{ kind: 'summary', filter: { summary: 'protocols', from: at(0), to: at(401 * 86_400) } }, 'filter.to'],
    [
      { kind: 'summary', filter: { summary: 'online', from: at(0), to: at(30 * 86_400), step: 'minute' } },
      'filter.step',
    ],
    [{ timeZone: 'IST' }, 'timeZone'],
  ])('%j is refused at once', async (wrong, field) => {
    const refused = await call('POST', '/exports', { body: { ...SESSIONS, ...wrong } });
    expect(refused).toMatchObject({ status: 400, body: { field } });
  });

  test('too many rows fail the export, and leave no part of a file', async () => {
    const job = await ended(await start({ kind: 'connections', format: 'csv', filter: RANGE }));
    expect(job).toMatchObject({ status: 'failed', error: expect.stringContaining('HB_EXPORT_ROWS') });
    expect((await call('GET', `/exports/${job.id}/file`)).status).toBe(409);
    expect(await trailOf(job)).toContainEqual(
      expect.objectContaining({ action: 'exports.write', outcome: 'failed' }),
    );
    await until('the file to go', () => filesOf(job).length === 0);
  });

  test('a changed file is not served, fills the quota, and goes when it expires', async () => {
    const job = await start(SESSIONS);
    expect((await csvOf(job)).map(unmarked)).toEqual((await site.sessions(RANGE)).map(asText));
    const fetchFile = () => call('GET', `/exports/${job.id}/file`);

    truncateSync(path.join(directory(), filesOf(job)[0]), 9 * 2 ** 20);
    expect(await fetchFile()).toMatchObject({
      status: 410,
      body: { detail: expect.stringContaining('changed') },
    });
    expect((await ended(await start(SESSIONS))).error).toContain('HB_EXPORT_MIB');

    writeFileSync(path.join(directory(), 'notes.txt'), '');
    await site.instance.sql('UPDATE exports SET expires_at = now() WHERE id = $1', [job.id]);
    expect(await fetchFile()).toMatchObject({
      status: 410,
      body: { detail: expect.stringContaining('expired') },
    });
    expect(await ended(job)).toMatchObject({ status: 'done', expired: true });
    await until('the file to go', () => filesOf(job).length === 0);
    expect(readdirSync(directory())).toContain('notes.txt');
  });

  test('a user has ten unfinished at most, and can cancel, list and delete them', () =>
    whileSessionsAreLocked(async () => {
      const answers = await Promise.all(
        Array.from({ length: 12 }, () => call('POST', '/exports', { body: SESSIONS })),
      );
      expect(answers.map(({ status }) => status).sort()).toEqual([...Array(10).fill(201), 429, 429]);
      const jobs = (await site.list('/exports', { limit: 4 })).slice(0, 10);
      const running = await until('a file to be begun', () => jobs.find((job) => filesOf(job).length > 0));

      for (const { id } of jobs) {
        expect((await call('POST', `/exports/${id}/cancel`)).body).toMatchObject({
          status: 'failed',
          cancelled: true,
          error: 'Cancelled by admin.',
        });
      }
      await until('the file to go', () => filesOf(running).length === 0);
      expect((await call('POST', `/exports/${running.id}/cancel`)).status).toBe(409);
      expect((await call('DELETE', `/exports/${running.id}`)).status).toBe(204);
      expect((await call('GET', `/exports/${running.id}`)).status).toBe(404);
    }));
});

test('an export that is running when the instance stops is finished after the next start', async () => {
  const job = await whileSessionsAreLocked(async () => {
    const running = await reaching(await start(SESSIONS), 'running');
    expect(await site.instance.stop()).toBe(0);
    return running;
  });
  expect(await site.instance.sql('SELECT state, crashes FROM exports WHERE id = $1', [job.id])).toEqual([
    { state: 'queued', crashes: 0 },
  ]);
  await site.instance.up();
  expect(await csvOf(job)).toHaveLength(3);
});

test('an export outlives the API, and one that keeps dying with it fails', async () => {
  const [job, doomed] = await whileSessionsAreLocked(async () => {
    const jobs = [await start(SESSIONS), await start(SESSIONS)];
    for (const each of jobs) await reaching(each, 'running');
    await site.instance.sql('UPDATE exports SET crashes = 2 WHERE id = $1', [jobs[1].id]);
    process.kill(site.instance.processes().get('api'), 'SIGKILL');
    return jobs;
  });
  expect(await csvOf(job)).toHaveLength(3);
  expect(await ended(doomed)).toMatchObject({
    status: 'failed',
    error: expect.stringContaining('cut short'),
  });
});
