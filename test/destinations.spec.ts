import ExcelJS from 'exceljs';
import { Site } from './support/site';
import { userWithRoles } from './support/users';
import { asa } from './support/wire';

const site = Site.forSuite();
const call = (method, route, body, token) => site.instance.call(method, route, { body, token });
const names = async (filter) => (await site.list('/destinations', filter)).map(({ name }) => name);

function upload(content, fields = {}, query = '') {
  const form = new FormData();
  for (const [name, value] of Object.entries(fields)) form.set(name, value);
  form.set('file', new Blob([content]), 'liste été.csv');
  return call('POST', `/destinations/import${query}`, form);
}

beforeEach(() => site.instance.sql('DELETE FROM destinations'));

describe('destinations', () => {
  it('label what is already stored, from each change on', async () => {
    await site.syslog(asa('100.64.0.1', 2000, 0, 10));
    const label = async () => (await site.connections())[0].destinationName;
    const wide = await call('POST', '/destinations', { name: ' Wide  net ', addresses: ['192.0.2.9/24'] });
    expect(wide).toEqual({
      status: 201,
      body: {
        id: expect.any(Number),
        name: 'Wide net',
        category: null,
        addresses: ['192.0.2.0/24'],
        ports: [],
      },
    });
    expect(await label()).toBe('Wide net');

    const host = { name: 'Host', category: 'Web', addresses: ['192.0.2.80'], ports: [443, '80-81', 82] };
    const route = `/destinations/${(await call('POST', '/destinations', host)).body.id}`;
    expect(await label()).toBe('Host');
    await call('PATCH', route, { name: '<b>=1+1' });
    expect((await call('GET', route)).body).toMatchObject({ category: 'Web', ports: ['80-82', '443'] });
    expect(await label()).toBe('<b>=1+1');
    const replaced = await call('PUT', route, { name: 'Mail', addresses: ['192.0.2.80'], ports: [25] });
    expect(replaced.body).toMatchObject({ category: null, ports: ['25'] });
    expect(await label()).toBe('Wide net');

    expect(await call('DELETE', `/destinations/${wide.body.id}`)).toEqual({ status: 204, body: '' });
    expect(await label()).toBeNull();
    for (const method of ['GET', 'PATCH', 'DELETE']) {
      const gone = await call(method, `/destinations/${wide.body.id}`, method === 'PATCH' ? {} : undefined);
      expect(gone.status).toBe(404);
    }
  });

  it.each([
    [{ name: 'TAKEN' }, 409, 'name'],
    [{ name: ' ' }, 400, 'name'],
    [{ name: 'a\0' }, 400, 'name'],
    [{ addresses: [] }, 400, 'addresses'],
    [{ addresses: ['192.0.2.1', 'example.com'] }, 400, 'addresses.1'],
    [{ addresses: ['192.0.2.0 255.255.255.0'] }, 400, 'addresses.0'],
    [{ ports: [70000] }, 400, 'ports.0'],
    [{ port: 80 }, 400, 'port'],
  ])('refuse %j', async (fields, status, field) => {
    await call('POST', '/destinations', { name: 'Taken', addresses: ['192.0.2.1'] });
    const { body } = await call('POST', '/destinations', {
      name: 'New',
      addresses: ['192.0.2.1'],
      ...fields,
    });
    expect(body).toMatchObject({ status, field });
  });

  it('are listed by name, a page at a time, and found by text or address', async () => {
    await upload('name,ip,category\nb 100%,10.1.0.0/16,Web\nC,2001:db8::/32,web\nA,10.0.0.0/8,');
    expect(await names({ limit: 1 })).toEqual(['A', 'b 100%', 'C']);
    expect(await names({ q: '%' })).toEqual(['b 100%']);
    expect(await names({ q: '10.1.2.3' })).toEqual(['A', 'b 100%']);
    expect(await names({ category: 'WEB' })).toEqual(['b 100%', 'C']);
    expect((await call('GET', '/search/options')).body).toMatchObject({
      destinations: ['A', 'b 100%', 'C'],
      categories: [expect.stringMatching(/^web$/i)],
    });
  });
});

describe('an import', () => {
  const FILE = `Our services

Service;IP address;Port;Owner
DNS;192.0.2.53;53;x
dns;"192.0.2.54, 2001:DB8::53";53
DNS;192.0.2.55;853
Web;www.example.com
;192.0.2.1
Mail;192.0.2.25;25;x;y
Video;198.51.100.0/24`;

  it('previews, refuses bad rows, and skips them when asked', async () => {
    const { body: report } = await upload(FILE, { dryRun: 'true' });
    expect(report).toMatchObject({
      rows: 7,
      created: 2,
      badRows: 4,
      notes: ['These columns were not read: Owner.'],
    });
    expect(report.errors).toEqual([
      { row: 6, message: expect.stringContaining('ports must be as in row 4') },
      { row: 7, message: expect.stringContaining('"www.example.com" is neither') },
      { row: 8, message: 'name must not be empty.' },
      { row: 9, message: expect.stringContaining('5 cells') },
    ]);
    expect((await upload(FILE, { skipBadRows: 'true' }, '?dryRun=true')).body).toEqual(report);
    expect((await upload(FILE)).body).toMatchObject({
      status: 422,
      detail: expect.stringContaining('Row 6'),
    });
    expect(await names()).toEqual([]);

    expect((await upload(FILE, { skipBadRows: 'true' })).body).toEqual({ ...report, dryRun: false });
    expect(await site.list('/destinations')).toMatchObject([
      { name: 'DNS', addresses: ['192.0.2.53', '192.0.2.54', '2001:db8::53'], ports: ['53'] },
      { name: 'Video', addresses: ['198.51.100.0/24'], ports: [] },
    ]);
    const [entry] = await site.instance.sql('SELECT parameters FROM audit_entries ORDER BY id DESC LIMIT 1');
    expect(JSON.parse(entry.parameters)).toMatchObject({ file: 'liste été.csv', created: 2 });
  });

  it('updates by name from Excel, and keeps what the file has no column for', async () => {
    await upload(
      'name,address,port,category\nDNS,192.0.2.53,53,System\nSame,192.0.2.1,1,\nOther,192.0.2.2,,',
    );
    const book = new ExcelJS.Workbook();
    book.addWorksheet('List').addRows([
      ['Name', 'CIDR', 'Ports'],
      ['DNS', '192.0.2.0/28', 853],
      ['Same', '192.0.2.1/32', 1],
    ]);
    expect((await upload(await book.xlsx.writeBuffer())).body).toMatchObject({
      created: 0,
      updated: 1,
      unchanged: 1,
    });
    expect(await site.list('/destinations')).toMatchObject([
      { name: 'DNS', addresses: ['192.0.2.0/28'], ports: ['853'], category: 'System' },
      { name: 'Other' },
      { name: 'Same' },
    ]);
  });

  it('takes 100,000 rows, and holds to its limits', async () => {
    const rows = (count, name) =>
      `name,ip\n${Array.from({ length: count }, (_, n) => `${name(n)},10.${n >> 16}.${(n >> 8) & 255}.${n & 255}`).join('\n')}`;
    expect((await upload(rows(100_000, (n) => `d${n % 1000}`))).body).toMatchObject({
      rows: 100_000,
      created: 1000,
    });
    expect(await names({ q: '10.1.134.159' })).toEqual(['d999']);
    expect((await upload(rows(19_001, (n) => `e${n}`))).body.detail).toContain(
      'would make 20001 destinations',
    );
    expect((await upload(Buffer.alloc(33 * 2 ** 20))).body).toMatchObject({ status: 413, field: 'file' });
    expect((await upload('name,ip\n')).body.detail).toBe('file has no rows below its header.');
    expect((await call('POST', '/destinations/import', {})).body).toMatchObject({
      status: 400,
      field: 'file',
    });
  });
});

describe('saved searches', () => {
  const search = { name: 'Web', kind: 'connections', filter: { destinationPort: 443 }, lastSeconds: 3600 };

  it('are kept for their owner alone', async () => {
    const { body: saved } = await call('POST', '/saved-searches', search);
    expect(saved).toMatchObject({ ...search, filter: { destinationPort: '443' } });
    const route = `/saved-searches/${saved.id}`;
    expect((await call('POST', '/saved-searches', { ...search, name: 'WEB' })).status).toBe(409);

    const { token } = await userWithRoles(site.instance, ['Search']);
    expect((await call('GET', '/saved-searches', undefined, token)).body.items).toEqual([]);
    expect((await call('PATCH', route, { name: 'Mine' }, token)).status).toBe(404);
    expect((await call('DELETE', route, undefined, token)).status).toBe(404);
    expect((await call('POST', '/saved-searches', search, token)).status).toBe(201);
    expect((await call('GET', '/search/options', undefined, token)).status).toBe(200);

    await call('PATCH', route, { name: 'Secure web' });
    expect(await site.list('/saved-searches')).toMatchObject([{ name: 'Secure web', lastSeconds: 3600 }]);
    expect((await call('DELETE', route)).status).toBe(204);
    expect(await site.list('/saved-searches')).toEqual([]);
  });

  it.each([
    [{ kind: 'sessions' }, 'filter.destinationPort'],
    [{ filter: { publicIp: 'nowhere' } }, 'filter.publicIp'],
    [{ lastSeconds: null }, 'filter.from'],
    [{ filter: { from: '2026-03-04T00:00:00Z' } }, 'lastSeconds'],
  ])('must be fit to run: not %j', async (fields, field) => {
    expect((await call('POST', '/saved-searches', { ...search, ...fields })).body).toMatchObject({
      status: 400,
      field,
    });
  });
});
