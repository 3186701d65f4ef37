import { mkdtempSync, readFileSync, rmSync, truncateSync, writeFileSync } from 'node:fs';
import files from 'node:fs/promises';
import { tmpdir } from 'node:os';
import path from 'node:path';
import fc from 'fast-check';
import { until } from '#libs/harness';
import { spoolFilesIn } from '#libs/queue';
import { ListeningRecord } from '../listening-record';
import { Outbox } from './outbox';
import { Spool } from './spool';
import { FILE_HEADER, frameOf, parseSpoolFile } from './spool-file';

let directory;
beforeEach(() => (directory = mkdtempSync(path.join(tmpdir(), 'hummingbird-spool-'))));
afterEach(() => {
  jest.restoreAllMocks();
  rmSync(directory, { recursive: true });
});

const batch = (number) => ({
  id: String(number),
  openedAt: 2_000_000 - number,
  senders: [{ address: '192.0.2.1', messages: [`\xffHB\xfe ${number}`], delays: [0], filtered: 0 }],
  samples: [],
});
const batches = (count) => Array.from({ length: count }, (_, number) => batch(number));
const firstFile = () => spoolFilesIn(directory)[0].file;

async function spoolWith(items, mostBytes = Infinity) {
  const spool = new Spool(directory, mostBytes);
  await spool.load();
  for (const item of items) await spool.append(item);
  return spool;
}

async function replayed(spool) {
  const result = { batches: [], gaps: 0 };
  while (spool.files > 0)
    await spool.replayOldest(async ({ batches, damaged }) => {
      result.batches.push(...batches);
      if (damaged) result.gaps++;
    });
  return result;
}

describe('a spool', () => {
  test('gives batches back in order across files and restarts, though the clock runs backwards', async () => {
    const all = batches(260);
    await (await spoolWith(all.slice(0, 255))).close();
    const spool = await spoolWith(all.slice(255));
    expect(spool.files).toBe(3);
    expect(await replayed(spool)).toEqual({ batches: all, gaps: 0 });
    expect([spool.contents, spoolFilesIn(directory)]).toEqual([{ batches: 0, since: null }, []]);
  }, 60_000);

  test('loses only the torn batch, says so, and goes on', async () => {
    await (await spoolWith(batches(3))).close();
    truncateSync(firstFile(), readFileSync(firstFile()).length - 5);
    const spool = await spoolWith([batch(3)]);
    expect(await replayed(spool)).toEqual({ batches: [0, 1, 3].map(batch), gaps: 1 });
  });

  test('loses one batch to any damaged byte, and none before a cut', () => {
    const frames = batches(4).map(frameOf);
    const whole = Buffer.concat([FILE_HEADER, ...frames]);
    const place = fc.integer({ min: FILE_HEADER.length, max: whole.length - 1 });
    fc.assert(
      fc.property(place, fc.integer({ min: 1, max: 255 }), (at, flip) => {
        const hit = Math.floor((at - FILE_HEADER.length) / frames[0].length);
        const ids = (bytes) => parseSpoolFile(bytes).batches.map(({ id }) => Number(id));
        const damaged = Buffer.from(whole);
        damaged[at] ^= flip;
        expect(ids(damaged)).toEqual([0, 1, 2, 3].filter((id) => id !== hit));
        expect(parseSpoolFile(damaged).damagedBytes).toBe(frames[0].length);
        expect(ids(whole.subarray(0, at))).toEqual([0, 1, 2, 3].slice(0, hit));
      }),
      { seed: 1, numRuns: 500 },
    );
  });

  test('holds nothing of a write that filled the disk, and takes it once there is room', async () => {
    const spool = await spoolWith([batch(0)]);
    const handle = await files.open(firstFile());
    const full = jest
      .spyOn(Object.getPrototypeOf(handle), 'appendFile')
      .mockImplementation(async function (bytes) {
        await this.write(bytes.subarray(0, 30));
        throw new Error('ENOSPC');
      });
    await handle.close();
    for (let tries = 0; tries < 2; tries++) await expect(spool.append(batch(1))).rejects.toThrow('ENOSPC');
    expect(spoolFilesIn(directory)).toHaveLength(1);
    full.mockRestore();
    await spool.append(batch(1));
    expect(await replayed(spool)).toEqual({ batches: batches(2), gaps: 0 });
  });

  test('leaves the last of a disk to the servers that may share it', async () => {
    jest.spyOn(files, 'statfs').mockResolvedValue({ bavail: 4, blocks: 100, bsize: 4096 });
    await expect(spoolWith([batch(0)])).rejects.toThrow('its disk is nearly full');
  });

  test('keeps a file that could not be delivered, and one of a later release', async () => {
    const spool = await spoolWith([batch(0)]);
    await expect(spool.replayOldest(() => Promise.reject(new Error('away')))).rejects.toThrow('away');
    writeFileSync(firstFile(), 'HBSPOOL\x02 and so on');
    expect(await replayed(spool)).toEqual({ batches: [], gaps: 0 });
    expect(spoolFilesIn(directory)).toHaveLength(1);
  });
});

describe('an outbox', () => {
  async function outboxOn(mostBytes = Infinity) {
    const redis = { lack: null, hang: null, sent: [], queued: [], reported: null };
    const spool = await spoolWith([], mostBytes);
    const outbox = new Outbox(spool, {
      lackOfRoom: async () => redis.lack,
      send: async ({ id }) => void (await redis.hang, redis.sent.push(Number(id))),
      report: async ({ batches }) => void (redis.reported = batches),
      queued: ({ id }) => redis.queued.push(Number(id)),
      lost: () => undefined,
    });
    return { redis, spool, outbox };
  }

  test('spools while Redis has no room, lets nothing overtake, and catches up with a steady sender', async () => {
    const { redis, spool, outbox } = await outboxOn();
    await outbox.put(batch(0));
    redis.lack = 'Redis is nearly full';
    await outbox.put(batch(1));
    await until('the report', () => redis.reported === 1);
    expect(redis.sent).toEqual([0]);
    redis.lack = null;
    let count = 2;
    while (spool.files > 0) await outbox.put(batch(count++));
    await outbox.close();
    expect(redis).toMatchObject({ sent: [...Array(count).keys()], queued: redis.sent, reported: 0 });
  });

  test('spools a batch that a frozen Redis may have, and counts it once', async () => {
    const { redis, spool, outbox } = await outboxOn();
    let wake;
    redis.hang = new Promise((resolve) => (wake = resolve));
    await outbox.put(batch(0));
    expect(spool.contents.batches).toBe(1);
    wake();
    await until('the replay', () => spool.files === 0);
    await outbox.close();
    expect(redis).toMatchObject({ sent: [0, 0], queued: [0] });
  });

  test('makes a batch wait while the spool is full, unless the agent is stopping', async () => {
    const { redis, spool, outbox } = await outboxOn(1);
    redis.lack = 'Redis is away';
    await outbox.put(batch(0));
    const appends = jest.spyOn(spool, 'append');
    const waiting = outbox.put(batch(1));
    await until('a second try', () => appends.mock.calls.length > 1);
    expect(spool.contents.batches).toBe(1);
    outbox.liftLimit();
    await waiting;
    await outbox.close();
    expect((await replayed(await spoolWith([]))).batches).toEqual(batches(2));
  });
});

test('a listening record tells the next run of a kill, and of those who were sending', async () => {
  const now = Date.now();
  const record = new ListeningRecord(directory);
  record.hear('192.0.2.1', now - 7_200_000);
  for (const address of ['192.0.2.2', '192.0.2.3']) record.hear(address, now);
  record.keep(() => now);
  await until('the record', () => new ListeningRecord(directory).killedAt === now);
  const range = { from: now, to: now + 1 };
  expect(new ListeningRecord(directory).share(range, 5)).toEqual([
    ['192.0.2.2', { ...range, count: 3 }],
    ['192.0.2.3', { ...range, count: 3 }],
  ]);
  await record.close();
  expect(new ListeningRecord(directory)).toMatchObject({ id: record.id, killedAt: null });
});
