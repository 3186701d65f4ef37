import { spawn } from 'node:child_process';
import { once } from 'node:events';
import { readFileSync, writeFileSync } from 'node:fs';
import path from 'node:path';
import { parse } from 'csv-parse/sync';
import { Workbook } from 'exceljs';
import { DateTime } from 'luxon';
import { Client } from 'pg';
import { DAY, iso } from '#libs/domain';
import { freePort, until } from '#libs/harness';
import { Browsing } from './support/browser';
import { Site } from './support/site';
import { userWith } from './support/users';
import { asa, at, PUBLIC, stay } from './support/wire';

const browsing = Browsing.forSuite();
const site = Site.forSuite();

const call = (method, route, body?, token?): Promise<any> =>
  site.instance.call(method, route, { body, token });
// Each holds a space, which a hash or an id beside them never does.
const DETAILS = /Customer (?:Old|New|Typed)|Example Road|Sample Street|7946 000/;
const RANGE = { from: at(-100), to: at(1000) };
const CUSTOMERS = [
  'Login;Customer name;Installation address;Billing address;Phone;From;To',
  `USER01;Customer Old;1 Example Road;;+44 20 7946 0001;25/03/2020;${at(100)}`,
  `user01;Customer New;9 Sample Street;Box 7;+44 20 7946 0002;${at(100)};`,
].join('\n');

function given(name, text) {
  const file = path.join(site.instance.home, name);
  if (text !== undefined) writeFileSync(file, text);
  return file;
}

async function exported(order) {
  const { id } = await site.instance.api('/exports', { kind: 'connections', filter: RANGE, ...order });
  const job = await until('the export', async () => {
    const now = await site.instance.api(`/exports/${id}`);
    return ['done', 'failed'].includes(now.status) && now;
  });
  expect(job.error).toBeNull();
  return {
    job,
    bytes: Buffer.from(await (await site.instance.request(`/exports/${id}/file`)).arrayBuffer()),
  };
}

let outsider;
beforeAll(async () => {
  await site.radius([stay('user01', '100.64.0.1', -50, 900), stay('user02', '100.64.0.2', -50, 900)]);
  await site.syslog([
    ...asa('100.64.0.1', 5000, 0, 20),
    ...asa('100.64.0.1', 5001, 200, 220),
    ...asa('100.64.0.2', 5002, 300, 320),
  ]);
  const { status, stdout } = await site.run('customers', 'import', given('customers.csv', CUSTOMERS));
  expect([status, stdout]).toEqual([0, expect.stringContaining('New: 2.')]);
  outsider = await userWith(site.instance, [
    'lookups.run',
    'search.run',
    'exports.run',
    'exports.manage',
    'audit.read',
    'customers.manage',
  ]);
});

test('details are those of the asked time, and periods cannot be made to overlap', async () => {
  const namesAt = async (from, to = from) =>
    (await site.list('/customers', { username: 'User01', from: at(from), to: at(to), limit: 1 })).map(
      ({ name }) => name,
    );
  expect([await namesAt(99), await namesAt(100), await namesAt(0, 200)]).toEqual([
    ['Customer Old'],
    ['Customer New'],
    ['Customer Old', 'Customer New'],
  ]);
  const [old] = await site.list('/customers', { q: 'example road' });
  expect(await call('PATCH', `/customers/${old.id}`, { until: at(101), name: 'Customer Old' })).toMatchObject(
    {
      status: 409,
      body: { field: 'until' },
    },
  );
  expect(
    await call('POST', '/customers', { username: 'user01', name: 'Customer Typed', since: at(500) }),
  ).toMatchObject({ status: 409 });
  const { id } = await site.instance.api('/customers', {
    username: 'user03',
    name: 'Customer Typed',
    since: at(0),
  });
  expect((await call('PATCH', `/customers/${id}`, { phone: '020 7946 0003' })).body).toMatchObject({
    name: 'Customer Typed',
    phone: '020 7946 0003',
  });
  expect([
    (await call('DELETE', `/customers/${id}`)).status,
    (await call('GET', `/customers/${id}`)).status,
  ]).toEqual([204, 404]);
});

test('the Indian layout is marked unconfirmed, names the customer of the time, and says what it leaves empty', async () => {
  const [{ id: layoutId }] = await site.list('/export-layouts');
  const [csv, xlsx] = await Promise.all(['csv', 'xlsx'].map((format) => exported({ format, layoutId })));
  const empty = ['Static/Dynamic IP Address Allocation', 'PGW IP address', 'CGI ID'];
  expect(csv.job).toMatchObject({
    fileName: expect.stringContaining('unconfirmed'),
    timeZone: 'Asia/Kolkata',
    layout: { unconfirmed: true, emptyColumns: empty },
  });
  const rows = parse(csv.bytes, { bom: true, columns: true });
  const started = DateTime.fromISO(at(200), { zone: 'Asia/Kolkata' });
  expect(rows.map((row) => row['Name of Person/Organization'])).toEqual(['', 'Customer New', 'Customer Old']);
  expect(rows[1]).toMatchObject({
    Address: 'Installation: 9 Sample Street; Billing: Box 7',
    'Translated Port': '5001',
    'IST Start Time of Public IP address allocation (hh:mm:ss)': started.toFormat('HH:mm:ss'),
    'Start Date of Public IP Address allocation (dd/mm/yyyy)': started.toFormat('dd/MM/yyyy'),
    'CGI ID': '',
  });
  const [sheet, query] = (await new Workbook().xlsx.load(xlsx.bytes)).worksheets;
  expect(sheet.getRow(1).values.slice(1)).toEqual(Object.keys(rows[0]));
  expect(query.getSheetValues().map((row: any) => row.slice(1))).toEqual(
    expect.arrayContaining([
      ['Layout', 'India IPDR (unconfirmed)'],
      ['Empty, as no data is held', 'CGI ID'],
      ['Rows with no customer details', '1'],
    ]),
  );

  const order = { kind: 'connections', format: 'csv', filter: RANGE, layoutId };
  for (const fault of [{ timeZone: 'UTC' }, { columns: ['username'] }, { layoutId: 999 }])
    expect(await call('POST', '/exports', { ...order, ...fault })).toMatchObject({
      status: 400,
      body: { field: Object.keys(fault)[0] },
    });
  expect((await call('POST', '/exports', order, outsider.token)).status).toBe(403);
  // The file still holds the details after the layout has lost them.
  const { columns } = await site.instance.api(`/export-layouts/${layoutId}`);
  await call('PATCH', `/export-layouts/${layoutId}`, { columns: [{ header: 'User', field: 'username' }] });
  expect((await call('GET', `/exports/${csv.job.id}/file`, undefined, outsider.token)).status).toBe(403);
  expect((await call('PATCH', `/export-layouts/${layoutId}`, { columns })).body.unconfirmed).toBe(true);
});

test('the command line answers a file of requests, and is audited', async () => {
  const request = given(
    'request.csv',
    `Ref no;IP;Port;Time\nA;${PUBLIC};5002;${at(310)}\nB;${PUBLIC};5000;04/03/2026 10:00:00\n`,
  );
  const answers = given('answers.csv', undefined);
  expect(await site.run('bulk', request, answers, '--reference', 'CASE-8')).toMatchObject({
    status: 2,
    stdout: expect.stringContaining('1 identified, 0 ambiguous, 0 unattributed, 0 none, 1 error'),
  });
  const rows = parse(readFileSync(answers), { bom: true, columns: true });
  expect(rows).toMatchObject([
    { 'Ref no': 'A', Verdict: 'identified', Subscriber: 'user02' },
    { 'Ref no': 'B', Verdict: 'error', Error: expect.stringContaining('ambiguous order') },
  ]);
  expect(await site.instance.sql('SELECT FROM lookups WHERE id = $1', [rows[0]['Answer id']])).toHaveLength(
    1,
  );
  expect(await site.list('/audit', { action: 'lookup.bulk' })).toMatchObject([
    { username: expect.stringContaining('command line'), reference: 'CASE-8', resultCount: 2 },
  ]);
});

test('two API processes catch up on each missed period once, with the permissions that the owner has then', async () => {
  const [owner, demoted] = [
    await userWith(site.instance, ['exports.run', 'dashboard.read']),
    await userWith(site.instance, ['exports.run', 'dashboard.read']),
  ];
  const schedule = {
    name: 'Heaviest',
    every: 'day',
    timeZone: 'UTC',
    format: 'csv',
    filter: { summary: 'top-subscribers' },
  };
  const faults = [
    { summary: 'bandwidth', from: at(0) },
    { summary: 'none' },
    { summary: 'bandwidth', username: 'user01' },
  ];
  const create = (filter, { token }) => call('POST', '/report-schedules', { ...schedule, filter }, token);
  expect(
    (await Promise.all(faults.map((filter) => create(filter, owner)))).map(({ status }) => status),
  ).toEqual([400, 400, 403]);
  for (const user of [owner, demoted]) expect((await create(schedule.filter, user)).status).toBe(201);
  await call('PATCH', `/roles/${demoted.role.id}`, { permissions: ['exports.run'] });

  // Both processes are made to find the same period due, by holding the lock that they need next.
  const holder = new Client(site.instance.settings.DATABASE_URL);
  await holder.connect();
  await holder.query(`BEGIN; SELECT FROM users WHERE id = ${owner.id} FOR NO KEY UPDATE`);
  const first = Math.floor((Date.now() - 3_600_000) / DAY) * DAY - 2 * DAY;
  await site.instance.sql('UPDATE report_schedules SET next_from = $1, next_to = $2', [
    iso(first),
    iso(first + DAY),
  ]);
  const replica = spawn(process.execPath, ['dist/apps/api/src/main.js'], {
    env: { ...site.instance.environment, HB_HTTP_PORT: String(await freePort()) },
    stdio: 'ignore',
  });
  const exit = once(replica, 'exit');
  try {
    const waiting = `SELECT FROM pg_stat_activity
      WHERE datname = current_database() AND wait_event_type = 'Lock' AND query LIKE 'SELECT FROM users%'`;
    await until('both to wait', async () => (await site.instance.sql(waiting)).length === 2).finally(() =>
      holder.end(),
    );
    const reportsOf = async ({ token }) => (await call('GET', '/exports', undefined, token)).body.items;
    await until('the reports', async () => {
      const reports = await reportsOf(owner);
      return reports.length >= 2 && reports.every(({ status }) => status === 'done');
    });
    expect((await reportsOf(owner)).slice(-2).reverse()).toMatchObject(
      [first, first + DAY].map((from) => ({
        report: 'Heaviest',
        filter: { from: iso(from), to: iso(from + DAY) },
      })),
    );
    const starts = (await reportsOf(owner)).map(({ filter }) => filter.from);
    expect(starts).toEqual([...new Set(starts)]);
    const skipped = async () =>
      (await call('GET', '/report-schedules', undefined, demoted.token)).body.items[0].skipped;
    expect(await until('the refusal', skipped)).toMatch(/needs dashboard\.read/);
    expect(await reportsOf(demoted)).toEqual([]);
  } finally {
    replica.kill();
    await exit;
  }
});

async function finish(tab, button) {
  await tab.page.getByRole('dialog').getByRole('button', { name: button, exact: true }).click();
  await tab.page.getByRole('dialog').waitFor({ state: 'detached' });
  await tab.loaded();
}

test('the console imports details, shows them beside an answer, and defines a layout and a report', async () => {
  const tab = await browsing.admin(site, '/customers');
  tab.expectRefusal(400);
  await tab.button('Import').click();
  const buffer = Buffer.from('username,name,since\nuser02,Customer Typed,04/03/2024\n');
  await tab.field('CSV or Excel file').setInputFiles({ name: 'more.csv', mimeType: 'text/csv', buffer });
  await tab.sees(/ambiguous order of day and month/);
  await tab.fill({ 'Order of dates': 'dmy' });
  await tab.sees('2024-03-04');
  await finish(tab, 'Import');
  await tab.sees('Customer Typed');
  await tab.expectAccessible();

  await tab.goto(`/lookup?ip=${PUBLIC}&port=5000&time=${at(10)}`);
  await tab.sees('1 Example Road');
  expect(await tab.page.getByText('Customer New').count()).toBe(0);
  await tab.goto('/subscriber?username=user01');
  await tab.sees('The details changed within this time');

  await tab.goto('/layouts');
  await tab.sees('Unconfirmed');
  await tab.button('New layout').click();
  await tab.button('Add a column').click();
  await tab.fill({ Name: 'Short', 'Field 2': 'started', 'Date format 2': 'dd/mm/yyyy' });
  await tab.button('Save').click();
  await tab.sees(/Date format 2 must have MM for the month/);
  await tab.expectAccessible();
  await tab.fill({ 'Date format 2': 'dd/MM/yyyy' });
  await tab.button('Move column 2 up').click();
  await finish(tab, 'Save');
  expect((await site.list('/export-layouts'))[1].columns).toEqual([
    { header: 'Started', field: 'started', dateFormat: 'dd/MM/yyyy' },
    { header: 'Username', field: 'username', dateFormat: null },
  ]);

  await tab.goto(`/search?${new URLSearchParams({ kind: 'connections', ...RANGE })}`);
  await tab.button('Export').click();
  await tab.field('Layout').selectOption({ label: 'India IPDR (unconfirmed)' });
  await tab.sees(/stay empty, as no data is held/);
  const download = tab.page.waitForEvent('download');
  await tab.page.getByRole('dialog').getByRole('button', { name: 'Export', exact: true }).click();
  expect((await download).suggestedFilename()).toMatch(/unconfirmed-layout\.xlsx$/);

  await tab.goto('/reports');
  await tab.button('New report').click();
  await tab.fill({ Name: 'Monthly top' });
  await finish(tab, 'Save');
  await tab.button('Actions for Monthly top').click();
  await tab.page.getByRole('menuitem', { name: 'Report on last month now' }).click();
  await tab.sees(/Scheduled: /);
});

test('without the permission, no detail shows in an answer, a page or the audit trail, which has every reading', async () => {
  const get = (route) => call('GET', route, undefined, outsider.token);
  expect((await get('/customers')).status).toBe(403);
  expect((await call('PATCH', '/customers/1', {}, outsider.token)).status).toBe(403);
  await site.lookup(5000, 10);
  const trail = (await get('/audit?limit=1000')).body.items;
  const shown = [
    trail,
    await site.instance.sql('SELECT * FROM lookups'),
    await get(`/subscribers/user01?${new URLSearchParams(RANGE)}`),
  ];
  expect(JSON.stringify(shown)).not.toMatch(new RegExp(DETAILS, 'i'));
  expect(trail).toEqual(
    expect.arrayContaining([
      expect.objectContaining({
        action: 'customers.list',
        parameters: expect.objectContaining({ q: '(hidden)', shown: ['USER01'] }),
      }),
      expect.objectContaining({ action: 'customers.update', outcome: 'refused' }),
      expect.objectContaining({ action: 'customers.delete', parameters: { username: 'user03' } }),
    ]),
  );
});
