import fc from 'fast-check';
import { iso, periodsOverlap } from '#libs/domain';
import { readZone } from '#libs/requests';
import { importCustomers } from './import-customers';

/** The repository's contract, in memory. */
function store() {
  const rows = new Map();
  const customers: any = {
    exclusively: (change) => change(),
    ofSubscribers: async () => [...rows.values()],
    save: async (periods) => {
      for (const { id = rows.size + 1, ...period } of periods) rows.set(id, { ...period, id });
    },
  };
  const all = () => [...rows.values()].sort((a, b) => a.since - b.since);
  const day = (at) => (at === null ? 'on' : iso(at).replace('T00:00:00.000Z', ''));
  return {
    all,
    periods: () => all().map(({ name, since, until }) => `${name} ${day(since)} ${day(until)}`),
    take: (lines, options = {}) =>
      importCustomers(
        customers,
        Buffer.from(lines.join('\n')),
        { zone: readZone('zone', 'UTC'), dryRun: false, skipBadRows: true, endEarlier: false, ...options },
        (period) => period,
      ),
  };
}

const HEADER = 'username,name,since,until';

test('a billing export is read as people save it', async () => {
  const { take, all } = store();
  const { notes } = await take([
    'Customers as of March',
    '',
    'Login;First name;Surname;Service Address;City;Mobile;E-mail;Plan;Valid from;Valid to',
    'user01;Customer;One;"Flat 2,\n1 Example Road";Sampleton;\'03000000001;N/A;Gold;25/03/2024;9999-12-31',
  ]);
  expect(all()).toMatchObject([
    {
      username: 'user01',
      name: 'Customer One',
      installationAddress: 'Flat 2, 1 Example Road, Sampleton',
      address: null,
      phone: '03000000001',
      email: null,
      since: Date.UTC(2024, 2, 25),
      until: null,
    },
  ]);
  expect(notes).toContain('These columns were not read: Plan.');
});

test('a user name of digits that was saved as a decimal still matches', async () => {
  const { take, all } = store();
  await take([HEADER, '100234.0,A,2024-01-01,']);
  expect(all()).toMatchObject([{ username: '100234' }]);
});

test('an address is never given a kind, or a town, that the file does not give it', async () => {
  const { take, all } = store();
  const { notes } = await take([
    'user,name,address,billing address,city,since',
    'a,A,Road 1,Box 2,Town,2024-01-01',
  ]);
  expect(all()).toMatchObject([{ address: 'Road 1', billingAddress: 'Box 2', installationAddress: null }]);
  expect(notes.join()).toMatch(/either address: city/);
});

test.each([
  [[HEADER, 'a,A,04/03/2024,'], {}, []],
  [[HEADER, 'a,A,04/03/2024,12/31/9999'], {}, []],
  [[HEADER, 'a,A,04/03/2024,'], { dateOrder: 'mdy' }, ['A 2024-04-03 on']],
  [[HEADER, 'a,A,04/03/2024,25/03/2024'], {}, ['A 2024-03-04 2024-03-26']],
  [['username,name,Since (dd/mm/yyyy)', 'a,A,04/03/2024'], {}, ['A 2024-03-04 on']],
  [
    ['username,name,Since (UTC)', 'a,A,2024-03-04'],
    { zone: readZone('', 'Asia/Karachi') },
    ['A 2024-03-04 on'],
  ],
  [[HEADER, 'a,A,2024-03-04,'], { zone: readZone('', 'Asia/Karachi') }, ['A 2024-03-03T19:00:00.000Z on']],
  [[HEADER, 'a,A,2024-03-04,unknown'], {}, []],
  [[HEADER, 'a,A,,'], {}, []],
  [['username,name,phone,since', 'a,A,9.23001E+11,2024-03-04'], {}, []],
])('%j with %j gives %j', async (lines, options, expected) => {
  const { take, periods } = store();
  expect((await take(lines, options)).badRows).toBe(1 - expected.length);
  expect(periods()).toEqual(expected);
});

test('neither of two rows that overlap is kept, even when bad rows are skipped', async () => {
  const { take, periods } = store();
  const lines = [
    HEADER,
    'a,A,2024-01-01,2024-06-01',
    'A,B,2024-06-01,',
    'b,C,2024-01-01,',
    'b,C,2024-01-01,',
  ];
  await expect(take(lines, { skipBadRows: false })).rejects.toThrow(/Row 2: Its dates overlap row 3/);
  expect((await take(lines)).errors.map(({ row }) => row)).toEqual([2, 3]);
  expect(periods()).toEqual(['C 2024-01-01 on']);
});

test('a name or an address that is replaced for the past is pointed out', async () => {
  const { take } = store();
  const header = 'username,name,address,phone,since';
  await take([header, 'a,A,Road 1,1,2024-01-01', 'b,B,,1,2024-01-01']);
  const { notes } = await take([header, 'a,A,Road 2,1,2024-01-01', 'b,B,Road 3,2,2024-01-01']);
  expect(notes.at(-1)).toMatch(/address of a is replaced for the past/);
});

test('stored details are ended only on request, and never by a history with a hole', async () => {
  const { take, periods } = store();
  await take([HEADER, 'a,A,2024-01-01,']);
  const moved = [HEADER, 'a,C,2024-09-01,', 'a,B,2024-06-01,'];
  expect(await take(moved)).toMatchObject({ badRows: 2, created: 0 });
  expect(await take([...moved, 'a,D,sometime,'], { endEarlier: true })).toMatchObject({
    badRows: 3,
    created: 0,
  });
  expect(await take(moved, { endEarlier: true })).toMatchObject({ created: 2, updated: 1 });
  expect(periods()).toEqual(['A 2024-01-01 2024-06-01', 'B 2024-06-01 2024-09-01', 'C 2024-09-01 on']);
});

test('a list with no dates needs a start, and begins a period only where something changed', async () => {
  const { take, periods } = store();
  await expect(take(['username,name', 'a,A'])).rejects.toThrow(/since is required/);
  await take(['username,name', 'a,A', 'b,B'], { since: '2024-01-01' });
  await take(['username,name', 'a,A', 'b,C'], { since: '2024-02-01', endEarlier: true });
  expect(periods()).toEqual(['A 2024-01-01 on', 'B 2024-01-01 2024-02-01', 'C 2024-02-01 on']);
});

test('whatever is imported, stored periods never overlap, and the same file again changes nothing', async () => {
  const day = fc.integer({ min: 1, max: 9 }).map((n) => `2024-01-0${n}`);
  const row = fc.tuple(
    fc.constantFrom('a', 'A', 'b'),
    fc.constantFrom('X', 'Y'),
    day,
    fc.oneof(fc.constant(''), day),
  );
  const files = fc.array(fc.tuple(fc.array(row, { minLength: 1, maxLength: 4 }), fc.boolean()), {
    maxLength: 4,
  });
  await fc.assert(
    fc.asyncProperty(files, async (imports) => {
      const { take, all } = store();
      for (const [rows, endEarlier] of imports) {
        await take([HEADER, ...rows], { endEarlier });
        expect(await take([HEADER, ...rows], { endEarlier })).toMatchObject({ created: 0, updated: 0 });
      }
      const isRival = (a, b) => a !== b && a.username.toLowerCase() === b.username.toLowerCase();
      expect(all().filter((a) => all().some((b) => isRival(a, b) && periodsOverlap(a, b)))).toEqual([]);
    }),
    { seed: 8, numRuns: 150 },
  );
});
