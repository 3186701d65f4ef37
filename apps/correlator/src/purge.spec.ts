import { until } from '#libs/harness';
import { Keys, Shards } from '#libs/queue';
import { Purge } from './purge';

test("halves leave early, oldest first, until they fit in their share of Redis's memory", async () => {
  let arrivals = [6000, 3000, 2000, 600, 0].map((seconds) => Date.now() - seconds * 1000);
  const young = arrivals.slice(-2);
  const redis = {
    get: async () => null,
    set: async () => 'OK',
    info: async () => 'used_memory:1\r\nmaxmemory:1200\r\n',
  };
  const count = jest.fn(async () => arrivals.length);
  const halves = { count, purge: async (cutoff) => (arrivals = arrivals.filter((at) => at > cutoff)) };
  const live = { at: () => ({ open: halves }), sharePurged: () => {} };
  const shards = new Shards(redis, new Keys('hb'));
  const purge = new Purge({ HB_PURGE_SECONDS: 5400 }, redis, shards, live, { purge: () => {} });
  purge.onApplicationBootstrap();
  await until('a turn', () => count.mock.calls.length > 2);
  await purge.onModuleDestroy();
  expect(arrivals).toEqual(young);
});
