import { parse } from 'csv-parse/sync';
import { Workbook } from 'exceljs';
import { until } from '#libs/harness';
import { Site } from './support/site';
import { userWith } from './support/users';
import { asa, at, PUBLIC, stay } from './support/wire';

const site = Site.forSuite();
const call = (method, route, sending = {}) => site.instance.call(method, `/lookups${route}`, sending);

function form(lines, fields = {}) {
  const body = new FormData();
  for (const [name, value] of Object.entries(fields)) body.set(name, value);
  body.set('file', new Blob([lines.join('\r\n')]), 'request.csv');
  return body;
}

const start = async (lines, fields = {}, token = undefined) =>
  (await call('POST', '/bulk', { body: form(lines, fields), token })).body;

const jobWhen = (id, isReady, token = undefined) =>
  until(
    'the bulk look-up',
    async () => {
      const { status, body } = await call('GET', `/bulk/${id}`, { token });
      expect(status).toBe(200);
      return isReady(body) && body;
    },
    120,
  );
const ended = (id, token = undefined) => jobWhen(id, ({ finishedAt }) => finishedAt, token);

const REQUEST = [
  'Request 114',
  '',
  'No;IP address;Port;Time;Remark',
  `1;${PUBLIC};5000;${at(20)};=1+1`,
  `2;${PUBLIC}:5001;;${at(20)};سلام`,
  '',
  `3;203.0.113;5000;${at(20)}`,
  `4;${PUBLIC};6000;${at(20)}`,
  `5;${PUBLIC};;${at(20)}`,
];
const many = (count) => [
  'ip,port,time',
  ...Array.from({ length: count }, (_, index) => `${PUBLIC},${5000 + (index % 2)},${at(20)}`),
];

beforeAll(async () => {
  await site.syslog([
    ...asa('100.64.0.1', 5000, 10, 30),
    ...asa('100.64.0.2', 5001, 10, 30),
    ...asa('100.64.0.2', 5002, 1010, 1030),
    ...asa('100.64.0.3', 5003, 1010, 1030),
  ]);
  await site.radius(
    ['amber', 'basil', 'cedar'].map((name, index) => stay(name, `100.64.0.${index + 1}`, 0, 2000)),
  );
});

describe('a file of requests', () => {
  let job;
  beforeAll(async () => {
    job = await ended((await start(REQUEST, { reference: 'A-114' })).id);
  });

  test("gives each row a single look-up's answer, or its own error", async () => {
    const single = async (port, row) => ({
      ...(await site.instance.api('/lookups', { ip: PUBLIC, port, time: at(20) })),
      id: expect.any(String),
      row,
    });
    expect(job).toMatchObject({
      status: 'done',
      rows: 5,
      counts: { identified: 2, ambiguous: 1, unattributed: 0, none: 1, error: 1 },
    });
    expect(job.items).toEqual([
      await single(5000, 4),
      await single(5001, 5),
      { row: 7, error: expect.stringMatching(/^ip must be/) },
      await single(6000, 8),
      await single(null, 9),
    ]);
  });

  test('pages', async () => {
    expect(await site.list(`/lookups/bulk/${job.id}`, { limit: '2' })).toEqual(job.items);
  });

  test("comes back with the requester's columns, as CSV and as Excel", async () => {
    const file = async (format) =>
      Buffer.from(
        await (await site.instance.request(`/lookups/bulk/${job.id}/file?format=${format}`)).arrayBuffer(),
      );
    const csv = parse(await file('csv'), { bom: true });
    expect(csv.map((cells) => cells.slice(0, 8))).toEqual([
      ['No', 'IP address', 'Port', 'Time', 'Remark', 'Verdict', 'Subscriber', 'Certain'],
      ['1', PUBLIC, '5000', at(20), "'=1+1", 'identified', 'amber', 'true'],
      ['2', `${PUBLIC}:5001`, '', at(20), 'سلام', 'identified', 'basil', 'true'],
      ['3', "'203.0.113", '5000', at(20), '', 'error', '', ''],
      ['4', PUBLIC, '6000', at(20), '', 'none', '', 'false'],
      ['5', PUBLIC, '', at(20), '', 'ambiguous', '', 'false'],
    ]);
    expect(csv.at(-1).join()).not.toMatch(/amber|basil/);
    const [sheet] = (await new Workbook().xlsx.load(await file('xlsx'))).worksheets;
    expect(sheet.rowCount).toBe(6);
    expect(sheet.getRow(2).values.slice(5, 9)).toEqual(['=1+1', 'identified', 'amber', true]);
  });

  test('is audited, and its answers are kept', async () => {
    const entries = await site.list('/audit', { reference: 'A-114' });
    expect(entries.filter(({ resultCount }) => resultCount === 5).map(({ action }) => action)).toEqual(
      expect.arrayContaining(['lookup.bulk', 'lookup.bulk-read', 'lookup.bulk-download']),
    );
    expect(await site.instance.sql(`SELECT FROM lookups WHERE reference = 'A-114'`)).toHaveLength(4);
  });

  test("is its sender's alone, and a download needs exports.run", async () => {
    const { token } = await userWith(site.instance, ['lookups.run']);
    const own = await ended((await start(many(1), {}, token)).id, token);
    const statuses = [];
    for (const [method, route] of [
      ['GET', job.id],
      ['POST', `${job.id}/cancel`],
      ['DELETE', job.id],
      ['GET', `${own.id}/file`],
      ['POST', `${own.id}/cancel`],
      ['DELETE', own.id],
    ])
      statuses.push((await call(method, `/bulk/${route}`, { token })).status);
    expect(statuses).toEqual([404, 404, 404, 403, 409, 204]);
    expect((await call('GET', '/bulk', { token })).body.items).toEqual([]);
  });
});

test('a preview shows the reading, offers choices and takes corrections', async () => {
  const lines = ['Suspect,Seen', `${PUBLIC}:5000,04/03/2026 14:05:09 UTC`];
  const preview = async (fields) => (await call('POST', '/bulk/preview', { body: form(lines, fields) })).body;
  expect(await preview({})).toMatchObject({
    problem: expect.stringContaining('needs a header row'),
    headers: ['Suspect', 'Seen'],
  });
  const layout = { columns: 'ip=1,time=2', headerRow: '1' };
  const { badRows, choices } = await preview(layout);
  expect([badRows, choices[0].label]).toEqual([1, '4 March 2026']);
  expect(await preview({ ...layout, ...choices[0].change })).toMatchObject({
    badRows: 0,
    samples: [{ row: 2, understood: { port: 5000, from: '2026-03-04T14:05:09.000Z' } }],
  });
  expect(await start(lines, { ...layout, timeZone: 'Mars' })).toMatchObject({
    status: 400,
    field: 'timeZone',
  });
});

test('a small file passes a large one, which keeps its answers when it is cancelled', async () => {
  const { id } = await start(many(10_000));
  await ended((await start(many(1))).id);
  const { body } = await call('POST', `/bulk/${id}/cancel`);
  expect(body).toMatchObject({ status: 'failed', cancelled: true });
  const { items } = await ended(id);
  expect([items.length, items.filter(({ verdict }) => verdict).length]).toEqual([10_000, body.answered]);
  expect(items.at(-1).error).toBe('Not looked up. Cancelled by admin.');
});

test('sightings with no port give a lead, and no verdict', async () => {
  const ask = async (...times) =>
    (await call('POST', '/leads', { body: { sightings: times.map((time) => ({ ip: PUBLIC, time })) } })).body;
  expect(await ask(at(20), at(1020))).toMatchObject({
    kind: 'lead',
    sightings: [{ subscribers: 2 }, { subscribers: 2 }],
    ranking: [{ rank: 1, username: 'basil', matched: 2 }],
  });
  expect(await ask(at(20), at(20))).toMatchObject({ status: 400, field: 'sightings.1.time' });
  expect((await ask(at(20), '04/03/2026 14:05:09 UTC')).choices).toHaveLength(2);
});

test('work goes on after the API is killed, with no row lost or counted twice', async () => {
  const { id } = await start(many(700));
  await jobWhen(id, ({ answered }) => answered > 0);
  process.kill(site.instance.processes().get('api'), 'SIGKILL');
  const [{ state }] = await site.instance.sql('SELECT state FROM bulk_lookups WHERE id = $1', [id]);
  expect(state).toBe('running');
  await until('the API to return', () => site.instance.isReady(), 120);
  const { counts, items } = await ended(id);
  expect(counts.identified).toBe(700);
  expect(items.map(({ candidates }) => candidates[0].username)).toEqual(
    Array.from({ length: 700 }, (_, index) => (index % 2 ? 'basil' : 'amber')),
  );
}, 240_000);
