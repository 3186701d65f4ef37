import { execFileSync, spawnSync } from 'node:child_process';
import { createHash } from 'node:crypto';
import { mkdtempSync, readFileSync, rmSync, writeFileSync } from 'node:fs';
import { tmpdir } from 'node:os';
import path from 'node:path';
import { verifyReport } from '#libs/evidence';
import { until } from '#libs/harness';
import { Browsing } from './support/browser';
import { Site } from './support/site';
import { Keeper } from './support/storage';
import { userWith } from './support/users';
import { asa, at, PUBLIC, stay } from './support/wire';

const browsing = Browsing.forSuite();
const site = Site.forSuite();
const keeper = new Keeper(site);
const desk = mkdtempSync(path.join(tmpdir(), 'hb-cases-'));
afterAll(() => rmSync(desk, { recursive: true }));

const api = (route, body?) => site.instance.api(route, body);
const call = (method, route, body?, token?) => site.instance.call(method, route, { body, token });
const open = (reference, more = {}) => api('/cases', { reference, ...more });
const flagged = ({ id }) => until('the flag', async () => (await api(`/cases/${id}`)).flagged);

function saved(name, content) {
  writeFileSync(path.join(desk, name), content);
  return name;
}

/** As a requester runs it: with no settings and no instance. */
function verify(...args) {
  const { status, stdout, stderr } = spawnSync(
    process.execPath,
    [path.resolve('bin/hummingbird.js'), 'verify', ...args],
    {
      cwd: desk,
      env: { PATH: process.env.PATH },
      encoding: 'utf8',
    },
  );
  return `${status} ${stdout}${stderr}`;
}

async function fileOf({ id }, order = {}, token?) {
  const { body: issued } = await call('POST', '/evidence/reports', { lookupId: id, ...order }, token);
  const response = await site.instance.send('GET', `/evidence/reports/${issued.id}/file`, { token });
  expect([response.status, issued.detail]).toEqual([200, undefined]);
  return Buffer.from(await response.arrayBuffer());
}

const reportOf = async (answer, order = {}, token?) =>
  JSON.parse(String(await fileOf(answer, { format: 'json', ...order }, token)));

const textOf = (pdf) => String(execFileSync('pdftotext', ['-', '-'], { input: pdf })).replace(/\s+/g, ' ');
const ifPoppler = spawnSync('pdftotext', ['-v']).error ? test.skip : test;

function upload(text, fields = {}) {
  const form = new FormData();
  form.set('file', new Blob([text]), 'request.csv');
  for (const [name, value] of Object.entries(fields)) form.set(name, value);
  return call('POST', '/lookups/bulk', form);
}

const EXPORT = { kind: 'sessions', format: 'csv', filter: { from: at(0), to: at(10) } };

beforeAll(async () => {
  await keeper.settings({ organisation: 'Example Broadband', cases: { recheckSeconds: 1 } });
  await site.syslog([
    ...asa('100.64.0.1', 5000, 10, 30),
    ...asa('100.64.0.2', 5000, 70, 90),
    ...asa('100.64.0.2', 5001, 10, 30),
    ...asa('100.64.0.3', 5003, 10, 30),
    ...asa('100.64.0.4', 5004, 10, 30),
  ]);
  await site.radius([stay('amber', '100.64.0.1', 0, 2000), stay('basil', '100.64.0.2', 0, 2000)]);
  await api('/customers', {
    username: 'amber',
    since: at(-1000),
    name: 'Customer 17 / Клиент / 客户',
    installationAddress: 'मकान 12, उदाहरण मार्ग, दिल्ली / বাড়ি ১২, উদাহরণ সড়ক',
    billingAddress: 'مکان ۱۲ (بلاک B)، مثال سڑک، کراچی',
  });
});

test('a pasted notice leads to a report that verifies, and that fails once it is changed', async () => {
  const tab = await browsing.admin(site, '/lookup');
  await tab.button('Paste a notice').click();
  await tab.fill({
    'Notice, letter or log lines': `<Infringement xmlns="http://www.acns.net/ACNS"><Case><ID>A-1001</ID></Case>
      <Source><TimeStamp>${at(20)}</TimeStamp><IP_Address>${PUBLIC}</IP_Address><Port>5000</Port></Source></Infringement>`,
  });
  await tab.button('Fill in the form').click();
  await tab.sees('Read as an ACNS notice');
  await tab.button('Look up').click();
  await tab.button('Open a case').click();
  await tab.fill({ Requester: 'Example Films', 'Legal basis': 'Court order 17/2026', Due: '2020-03-14' });
  await tab.button('Open case').click();
  await tab.sees('Overdue');
  await tab.button('Evidence report').click();
  const [download] = await Promise.all([
    tab.page.waitForEvent('download'),
    tab.button('Sign and download').click(),
  ]);
  const pdf = readFileSync(await download.path());
  expect(String(pdf)).toMatch(/^%PDF-1.7[^]*%%EOF\n$/);

  await tab.link('Case A-1001').click();
  await tab.sees(createHash('sha256').update(pdf).digest('hex').slice(0, 16));
  await tab.expectAccessible();
  await tab.link('All cases').click();
  await tab.button('Signing key').click();
  const key = saved('key.pem', await tab.page.getByText('BEGIN PUBLIC KEY').innerText());
  await tab.button('Close').click();
  expect((await tab.rows())[0].slice(2, 4)).toEqual(['Example Films', '2020-03-14 23:59 UTC']);

  expect(verify(saved('report.pdf', pdf), '--key', key)).toMatch(/^0 Valid/);
  expect(verify('report.pdf')).toMatch(/^0 .*KEY IS UNCONFIRMED/);
  expect(verify('report.pdf', '--fingerprint', 'ab'.repeat(32))).toMatch(/^1 NOT VALID.*another key/);
  pdf[pdf.indexOf('stream\n') + 40] ^= 1;
  expect(verify(saved('changed.pdf', pdf), '--key', key)).toMatch(/^1 NOT VALID.*changed/);
});

describe('a report', () => {
  test('holds the chain and the customer, and warns of a neighbour without naming them', async () => {
    const file = await fileOf(await site.lookup(5000, 20, { reference: 'R-1' }), { format: 'json' });
    const [{ fingerprint }] = await site.list('/evidence/keys');
    expect(verifyReport(file)).toEqual({ state: 'intact', fingerprint });
    expect(JSON.parse(String(file))).toMatchObject({
      issued: { by: 'admin', organisation: 'Example Broadband', keyFingerprint: fingerprint },
      case: { reference: 'R-1' },
      finding: { verdict: 'identified', certain: true, subscriber: 'amber' },
      chain: [
        {
          match: 'exact',
          translation: { privateIp: '100.64.0.1', started: { at: at(10), basis: 'logged' } },
        },
      ],
      neighbours: { others: 1, nearestSeconds: 50 },
      customer: [{ name: 'Customer 17 / Клиент / 客户' }],
      recheck: { outcome: 'unchanged' },
    });
    expect(String(file)).not.toMatch(/basil|100\.64\.0\.2|192\.0\.2\.80/);
  });

  ifPoppler('says the same on paper, and marks what it cannot draw', async () => {
    const text = textOf(await fileOf(await site.lookup(5000, 20)));
    for (const part of ['One subscriber: amber', 'Клиент / [U+5BA2][U+6237]', 'cannot be drawn', '50 s away'])
      expect(text).toContain(part);
    expect(text).not.toContain('basil');
  });

  test('names nobody if the answer is ambiguous, or if it is for an abuse reporter', async () => {
    const several = await reportOf(await site.lookup(null, 20));
    const withheld = await reportOf(await site.lookup(5000, 20), { discloses: 'nobody' });
    expect([several.finding.possibleHolders, withheld.finding.verdict]).toEqual([4, 'identified']);
    expect(JSON.stringify([several, withheld])).not.toMatch(/amber|basil|100\.64\.|Customer 17/);
  });

  test('gives no more of the destination than the request names', async () => {
    const { chain } = await reportOf(await site.lookup(5000, 20, { destinationPort: 443 }));
    expect([chain[0].translation.destinationPort, chain[0].translation.destinationIp]).toEqual([
      443,
      undefined,
    ]);
  });

  test('flags its case when its customer details are corrected, and never gives two customers', async () => {
    const details = { username: 'basil', name: 'Customer 18' };
    const { id } = await api('/customers', { ...details, since: at(-1000) });
    const answer = await site.lookup(5001, 20, { reference: 'MOVED', toleranceSeconds: 5 });
    const issue = (discloses) => api('/evidence/reports', { lookupId: answer.id, format: 'json', discloses });
    const [, { caseId, fileName }] = [await issue('nobody'), await issue('customer')];
    await call('PATCH', `/customers/${id}`, { until: at(22) });
    await api('/customers', { ...details, name: 'Customer 19', since: at(22) });
    await flagged({ id: caseId });
    expect(await reportOf(answer)).toMatchObject({ customer: [], customerCaution: 'changed-hands' });
    expect(await site.list(`/cases/${caseId}/changes`)).toMatchObject([
      { differences: [`The customer details in ${fileName} are no longer those on record.`] },
    ]);
    const reports = await site.list(`/cases/${caseId}/reports`);
    expect(reports.map(({ outdated }) => outdated)).toEqual([false, true, false]);
  });

  test("needs the right to customers' details, and to another user's answers", async () => {
    const { token } = await userWith(site.instance, ['lookups.run', 'evidence.issue']);
    const { body: own } = await call('POST', '/lookups', { ip: PUBLIC, port: 5000, time: at(20) }, token);
    expect(await reportOf(own, {}, token)).toMatchObject({
      finding: { subscriber: 'amber' },
      customer: null,
    });
    const full = await api('/evidence/reports', { lookupId: own.id, format: 'json' });
    const reader = await userWith(site.instance, ['cases.read', 'evidence.issue']);
    const refused = [
      await call('POST', '/evidence/reports', { lookupId: own.id, discloses: 'customer' }, token),
      await call('POST', '/evidence/reports', { lookupId: (await site.lookup(5000, 20)).id }, token),
      await call('GET', `/evidence/reports/${full.id}/file`, undefined, token),
      await call('GET', `/evidence/reports/${full.id}/file`, undefined, reader.token),
    ];
    expect(refused.map(({ status }) => status)).toEqual([403, 404, 404, 403]);
  });

  test('is signed with a new key once that is replaced, and no private key is stored in the clear', async () => {
    const answer = await site.lookup(1, 20);
    saved('before.json', await fileOf(answer, { format: 'json' }));
    const keys = saved('keys.pem', (await site.run('signing-key', '--replace')).stdout);
    const [current, replaced] = await site.list('/evidence/keys');
    expect(verifyReport(await fileOf(answer)).fingerprint).toBe(current.fingerprint);
    expect(verify('before.json', '--key', keys)).toMatch(new RegExp(`^0 Valid[^]*${replaced.fingerprint}`));
    expect(JSON.stringify(await site.instance.sql('SELECT * FROM signing_keys'))).not.toContain('PRIVATE');
  });
});

test('a case gathers what carries its reference, from before it was opened too', async () => {
  const reference = ' g\u20111\u00a0';
  const first = await site.lookup(5000, 20, { reference });
  const { id } = await open('G-1');
  expect(await call('POST', '/cases', { reference })).toMatchObject({
    status: 409,
    body: { field: 'reference' },
  });
  await site.lookup(5000, 20, { reference: 'G-10' });
  await api('/lookups/leads', {
    reference,
    sightings: [20, 80].map((time) => ({ ip: PUBLIC, time: at(time) })),
  });
  const { body: bulk } = await upload(`IP,Port,Time\n${PUBLIC},5001,${at(20)}`, { reference });
  const exported = await api('/exports', { ...EXPORT, reference });
  const hold = await api('/holds', { from: at(0), to: at(10), reason: 'Preservation order', reference });
  await until('the file', async () => (await api(`/lookups/bulk/${bulk.id}`)).status === 'done');

  const lookups = await site.list(`/cases/${id}/lookups`, { limit: 3 });
  expect(lookups.map(({ understood }) => understood.port)).toEqual([5001, null, null, 5000]);
  for (const [what, made] of Object.entries({ files: bulk, exports: exported, holds: hold }))
    expect(await site.list(`/cases/${id}/${what}`)).toMatchObject([{ id: made.id }]);
  expect((await api(`/answers/${first.id}`)).answer).toEqual(first);
  await api(`/holds/${hold.id}/release`, {});

  await until('the export', async () => (await api(`/exports/${exported.id}`)).status === 'done');
  const deleted = [
    await call('DELETE', `/exports/${exported.id}`),
    await call('DELETE', `/lookups/bulk/${bulk.id}`),
  ];
  expect(deleted.map(({ status }) => status)).toEqual([204, 409]);
  expect(await site.list(`/cases/${id}/exports`)).toMatchObject([
    { expired: true, sha256: expect.any(String) },
  ]);
  expect(await site.list('/audit', { action: 'exports.delete' })).toMatchObject([{ reference }]);
});

test('late accounting flags the case, the answer stays as given, and a review clears the flag', async () => {
  const late = await open('LATE');
  const given = await site.lookup(5003, 20, { reference: 'LATE' });
  await site.lookup(5001, 20, { reference: 'LATE', until: at(25), toleranceSeconds: 1.5 });
  const tab = await browsing.admin(site, `/cases?id=${late.id}`);
  await site.radius([stay('cedar', '100.64.0.3', 0, 2000)]);
  await flagged(late);
  await tab.sees('The verdict was unattributed, and is now identified.');
  await tab.sees('Now possible: cedar.');
  expect(await site.list('/cases', { state: 'flagged', text: 'lat' })).toMatchObject([
    { id: late.id, unreviewedChanges: 1 },
  ]);
  expect(await api(`/answers/${given.id}`)).toMatchObject({
    answer: given,
    latest: { verdict: 'identified' },
  });
  const report = await reportOf(given);
  expect([report.finding.verdict, report.recheck.outcome]).toEqual(['unattributed', 'changed']);
  expect(JSON.stringify(report)).not.toContain('cedar');

  await tab.button('Review').click();
  await tab.fill({ 'What was done': 'Sent a corrected answer' });
  await tab.button('Clear the flag').click();
  await tab.sees('Sent a corrected answer');
  const { checkedAt } = await api(`/cases/${late.id}`);
  await until('another round', async () => (await api(`/cases/${late.id}`)).checkedAt !== checkedAt);
  expect(await api(`/cases/${late.id}`)).toMatchObject({ flagged: false, unchecked: 0 });
  await tab.link(`${PUBLIC}:5003`).first().click();
  await tab.sees('The records no longer give this answer.');
  await tab.sees('The subscriber is not known');
});

test('an assignment and a clock correction flag a case too, even a closed one', async () => {
  await site.syslog(asa('100.64.0.1', 7000, 10, 30), '127.0.0.2');
  await site.lookup(5004, 20, { reference: 'ASSIGNED' });
  const { candidates } = await site.lookup(7000, 20, { reference: 'CLOCK' });
  await api('/assignments', { username: 'dune', address: '100.64.0.4', since: at(0) });
  const clockCorrections = [{ since: at(-5000), until: at(5000), offsetSeconds: 600 }];
  await call('PATCH', `/devices/${candidates[0].evidence[0].translation.deviceId}`, { clockCorrections });
  const [assigned, clock] = [await open('ASSIGNED'), await open('CLOCK')];
  await call('PATCH', `/cases/${clock.id}`, { status: 'closed' });
  await Promise.all([flagged(assigned), flagged(clock)]);
  expect((await site.list(`/cases/${clock.id}/changes`))[0].differences).toContain(
    'No longer possible: amber.',
  );
  expect(await site.list('/audit', { action: 'cases.flag', reference: 'CLOCK' })).toHaveLength(1);
});

test('the settings can require a reference, or an open case, of every way to ask', async () => {
  const question = { ip: PUBLIC, port: 5000, time: at(20) };
  const unfiled = await site.lookup(5000, 20);
  const search = (kind, filter) =>
    call('GET', `/${kind}?${new URLSearchParams({ ...EXPORT.filter, ...filter })}`);
  const outcomes = async (more) =>
    [
      await call('POST', '/lookups', { ...question, ...more }),
      await call('POST', '/lookups/leads', { sightings: [question, { ...question, time: at(80) }], ...more }),
      await call('GET', `/lookups/timeline?${new URLSearchParams({ ...question, ...more })}`),
      await upload(`IP,Port,Time\n${PUBLIC},5000,${at(20)}`, more),
      await call('POST', '/exports', { ...EXPORT, ...more }),
      await search('connections', { publicIp: PUBLIC, ...more }),
      await search('sessions', { privateIp: '2001:db8::7', ...more }),
      await call('POST', '/report-schedules', {
        name: 'Usage',
        every: 'month',
        filter: { summary: 'bandwidth', username: 'amber', ...more },
      }),
    ].map(({ status, body }) => (status < 300 ? 'ok' : body.field));
  const [refused, taken] = [Array(8).fill('reference'), Array(8).fill('ok')];

  await keeper.settings({ cases: { requireReference: true } });
  expect([await outcomes({}), await outcomes({ reference: 'NEW' })]).toEqual([refused, taken]);
  expect((await call('POST', '/lookups', { ...question, reference: ' ' })).status).toBe(400);
  expect((await call('POST', '/evidence/reports', { lookupId: unfiled.id })).body.field).toBe('reference');
  expect((await search('sessions', { privateIp: '100.64.0.0/24' })).status).toBe(200);
  expect(await site.run('lookup', PUBLIC, '5000', at(20))).toMatchObject({
    status: 1,
    stderr: expect.stringContaining('reference is required'),
  });
  const { body: bulk } = await upload(
    `IP,Port,Time,Case\n${PUBLIC},5000,${at(20)},NEW\n${PUBLIC},5000,${at(20)},`,
  );
  await until('the file', async () => (await api(`/lookups/bulk/${bulk.id}`)).status === 'done');
  expect((await api(`/lookups/bulk/${bulk.id}`)).counts).toMatchObject({ identified: 1, error: 1 });

  await keeper.settings({ cases: { requireOpenCase: true } });
  expect([await outcomes({ reference: 'NEW' }), await outcomes({ reference: 'CLOCK' })]).toEqual([
    refused,
    refused,
  ]);
  expect((await site.run('cases', 'open', 'new', '--requester', 'Example Police')).status).toBe(0);
  expect(await outcomes({ reference: 'NEW' })).toEqual(taken);
  await keeper.settings({ cases: { requireReference: false, requireOpenCase: false } });
});

test("retention spares a case's answers until the case has long been closed", async () => {
  const answers = [];
  for (const reference of ['KEPT', 'ENDED', 'NO-CASE'])
    answers.push(await site.lookup(5000, 20, { reference }));
  await Promise.all([open('KEPT'), open('ENDED')]);
  await site.instance.sql(`UPDATE lookups SET asked_at = asked_at - interval '1 year';
    UPDATE cases SET closed_at = now() - interval '1 year' WHERE reference = 'ENDED'`);
  await keeper.settings({ retention: { auditDays: 30 } });
  await keeper.maintain();
  const statuses = answers.map(async ({ id }) => (await call('GET', `/answers/${id}`)).status);
  expect(await Promise.all(statuses)).toEqual([200, 404, 404]);
});
