// Rule of evidence 1 through the real stores: whatever the order, repeats and purges, the same rows.
import fc from 'fast-check';
import {
  ConnectionWriter,
  openDatabase,
  Partitions,
  rowsRelatedTo,
  searchConnections,
  searchSessions,
  SessionWriter,
} from '#libs/database';
import {
  Flag,
  groupBy,
  Holders,
  holdingsOf,
  isComplete,
  iso,
  joinKey,
  parseRecordLine,
  reconcileConnections,
  recordLine,
} from '#libs/domain';
import { OpenConnections, ShardWriter } from '#libs/live-state';
import { connectRedis, Keys, parseEntry } from '#libs/queue';
import { ICMP, logs, PRIVATE, row } from '../libs/domain/src/connections/connection.fixtures';
import {
  accounting,
  holdingsFrom,
  login,
  recordOfOneId,
  storedSessions,
} from '../libs/domain/src/sessions/session.fixtures';
import { t } from '../libs/domain/src/time/time.fixtures';
import { arrivalsOf, seeded } from '../libs/domain/src/values/arrivals.fixtures';
import { emptyServers } from './support/servers';

const ALWAYS = { from: t(-86_400), to: t(100 * 86_400) };
let database, redis, prefix, partitions;
let runs = 0;

beforeAll(async () => {
  const servers = await emptyServers();
  database = await openDatabase(servers.DATABASE_URL, 'test');
  redis = await connectRedis(servers.REDIS_URL, 'fails');
  prefix = servers.HB_REDIS_PREFIX;
  partitions = new Partitions(database);
});

afterAll(async () => {
  redis.disconnect();
  await database.destroy();
});

const lines = (records) => records.map(recordLine).sort();
const received = (record) => ({ ...record, receivedAt: record.at, nasTime: null, attributes: '' });
const emptySessions = () =>
  database.query(
    'DELETE FROM accounting_records; DELETE FROM sessions; DELETE FROM address_intervals; DELETE FROM nas_restarts',
  );
const withArrivals = (records) => fc.tuple(fc.constant(records), arrivalsOf(records));

/** A correlator and a consumer on keys of their own. */
function pipeline() {
  const keys = new Keys(`${prefix}-${++runs}`);
  const shard = new ShardWriter(redis, keys);
  const open = new OpenConnections(redis, keys, shard);
  const writer = new ConnectionWriter(database, partitions);
  return {
    keys,
    apply: (records, batchId = null) =>
      shard.write(batchId, async (change) => {
        const out = await open.apply(change, groupBy(records, joinKey), Date.now());
        change.emit('connections', { lines: out, blocks: [], notes: null });
      }),
    purge: () => open.purge(Date.now() + 5000),
    /** Two consumers at once, both with every entry. */
    async consume() {
      const entries = (await redis.xrange(keys.stream('connections'), '-', '+')).map(([, fields]) =>
        parseEntry(fields).lines.map(parseRecordLine),
      );
      await redis.del(keys.stream('connections'));
      const write = async (all) => {
        for (const records of all) await writer.write(records);
      };
      await Promise.all([write(entries), write(entries.toReversed())]);
    },
  };
}

async function storedRecords() {
  const found = await searchConnections(database.manager, ALWAYS, null, 1000);
  return found.map(({ record }) => record);
}

const emptyConnections = () =>
  database.query(
    'DELETE FROM connections; DELETE FROM long_connections; DELETE FROM connection_halves; DELETE FROM connection_days',
  );

test("any order of connections' records, with purges anywhere, is stored and rolled up as one result", async () => {
  const ping = fc
    .tuple(fc.boolean(), fc.constantFrom(0, 1, 60, 61, 5000, 90_000))
    .map(([opens, at]) => row(opens ? at : null, opens ? null : at, ICMP));
  const cases = fc
    .oneof(
      logs.map((lives) => lives.flatMap(({ kept }) => kept)),
      fc.array(ping, { minLength: 1, maxLength: 8 }),
    )
    .chain(withArrivals);
  await fc.assert(
    fc.asyncProperty(cases, fc.infiniteStream(fc.boolean()), async ([records, steps], coins) => {
      await emptyConnections();
      const { apply, purge, consume, keys } = pipeline();
      for (const step of steps) {
        await apply(step);
        if (coins.next().value) await purge();
        if (coins.next().value) await consume();
      }
      await purge();
      await consume();

      const expected = reconcileConnections(records);
      expect(lines(await storedRecords())).toEqual(lines(expected));
      expect(
        await database.query(
          'SELECT sum(complete)::integer AS complete, sum(halves)::integer AS halves FROM connection_days',
        ),
      ).toEqual([
        {
          complete: expected.filter(isComplete).length,
          halves: expected.filter((each) => !isComplete(each)).length,
        },
      ]);
      expect((await redis.keys(`${keys.halves}*`)).filter((key) => key !== keys.purgedThrough)).toEqual([]);
    }),
    seeded(Number(process.env.PROPERTY_RUNS ?? 100)),
  );
});

test("a lost ping's half does not make the next ping read the flow's whole history", async () => {
  await emptyConnections();
  const paired = (started, ended) => row(started, ended, { ...ICMP, flags: Flag.PairedByOrder });
  const [lost, stray] = [row(0, null, ICMP), row(null, 9000, ICMP)];
  const writer = new ConnectionWriter(database, partitions);
  await writer.write([
    lost,
    ...Array.from({ length: 2000 }, (_, index) => paired(100 + 2 * index, 101 + 2 * index)),
  ]);
  expect((await rowsRelatedTo(database.manager, [lost, paired(8000, 8000), stray])).length).toBeLessThan(10);
  await writer.write([stray]);
  expect(await database.query('SELECT FROM connection_halves')).toHaveLength(2);
});

test('the SQL view names the holder that a search does', async () => {
  const session = fc.record({
    started: fc.nat(9),
    length: fc.nat(6),
    sends: fc.subarray(['start', 'interim', 'stop'], { minLength: 1 }),
    bare: fc.boolean(),
    details: fc.constantFrom(
      { username: 'amber' },
      { username: 'basil' },
      { username: 'apn', callingStationId: '+15555550100' },
      { username: 'apn', callingStationId: '15555550101' },
      { username: 'apn', callingStationId: 'line 7' },
      { username: 'apn', imsi: '001010000000001', callingStationId: '15555550101' },
      { username: 'apn' },
      { macAddress: '0a:00:00:00:00:01' },
    ),
  });
  const writer = new SessionWriter(database, partitions);
  await fc.assert(
    fc.asyncProperty(fc.array(session, { minLength: 1, maxLength: 3 }), async (sessions) => {
      await emptySessions();
      const records = sessions.flatMap(({ started, length, sends, bare, details }, index) => {
        const from = started * 1000 + index * 10;
        const { start, interim, stop } = login(`user${index}`, from, { details });
        const all = {
          start: start(bare ? { ip: null } : {}),
          interim: interim(from + length * 500 + 1),
          stop: stop(from + length * 1000 + 2),
        };
        return sends.map((status) => all[status]);
      });
      await writer.write(records.map(received));
      const moments = Array.from({ length: 40 }, (_, index) => t(index * 450 + 5));
      const holders = new Holders(holdingsFrom(records));
      const rows = await database.query(
        `SELECT holder_at(1, $1, moment) AS name FROM unnest($2::timestamptz[]) moment`,
        [PRIVATE, moments.map(iso)],
      );
      expect(rows.map(({ name }) => name)).toEqual(
        moments.map((moment) => holders.soleHolder(PRIVATE, moment)?.username ?? null),
      );
    }),
    seeded(Number(process.env.PROPERTY_RUNS ?? 100)),
  );
});

test('a batch that is applied again changes nothing', async () => {
  const { apply, keys } = pipeline();
  const [[{ whole }]] = fc.sample(logs, seeded(1));
  await Promise.all([apply([whole], 'batch-1'), apply([whole], 'batch-1')]);
  expect(await redis.xlen(keys.stream('connections'))).toBe(1);
});

test('a writer that lost its turn while frozen decides again', async () => {
  const keys = new Keys(`${prefix}-frozen`);
  const increment = async (change, meanwhile = async () => {}) => {
    const value = Number(await redis.hget(keys.counters, 'n'));
    await meanwhile();
    change.setField(keys.counters, 'n', String(value + 1));
  };
  let frozen = true;
  await new ShardWriter(redis, keys).write('slow', (change) =>
    increment(change, async () => {
      if (!frozen) return;
      frozen = false;
      await redis.del(keys.turn);
      await new ShardWriter(redis, keys).write('quick', increment);
    }),
  );
  expect(await redis.hget(keys.counters, 'n')).toBe('2');
});

test("any order of a session id's records and its NAS's restarts is stored as one result", async () => {
  const restart = fc.constantFrom(1, 20, 30, 120).map((at) => accounting('on', at, null, { ip: null }));
  const cases = fc
    .array(fc.oneof({ arbitrary: recordOfOneId, weight: 5 }, restart), { minLength: 1, maxLength: 10 })
    .chain(withArrivals);
  const writer = new SessionWriter(database, partitions);
  const byRef = (sessions) => sessions.toSorted((a, b) => a.ref.localeCompare(b.ref));
  await fc.assert(
    fc.asyncProperty(cases, fc.boolean(), async ([records, steps], atOnce) => {
      await emptySessions();
      if (atOnce) await Promise.all(steps.map((step) => writer.write(step.map(received))));
      else for (const step of steps) await writer.write(step.map(received));

      const expected = storedSessions(records);
      expect(byRef(await searchSessions(database.manager, ALWAYS, null, 100))).toEqual(byRef(expected));
      const intervals = await database.query(
        'SELECT session_ref, network, lower(during), upper(during) FROM address_intervals',
      );
      expect(
        intervals
          .map((row) => [row.session_ref, row.network, Number(row.lower), Number(row.upper)].join())
          .sort(),
      ).toEqual(
        expected
          .flatMap(holdingsOf)
          .map(({ session, network, possibleFrom, until }) =>
            [session.ref, network, possibleFrom, until].join(),
          )
          .sort(),
      );
    }),
    seeded(Number(process.env.PROPERTY_RUNS ?? 100)),
  );
});
