import fc from 'fast-check';
import { packBatch, unpackBatch } from './batch';
import { partsByShard, route, routedAs, shardOf } from './shard-routing';

const batchFrom = (addresses) => ({
  id: 'b',
  openedAt: 1,
  samples: [{ detail: 'one' }],
  senders: addresses.map((address) => ({ address, messages: [address], delays: [0], filtered: 0 })),
});
const addresses = fc.uniqueArray(fc.ipV4(), { maxLength: 20 });
const count = fc.integer({ min: 1, max: 63 });
const check = (property) => fc.assert(property, { seed: 1 });

test('agents of every release must agree on the shards', () => {
  const eight = Array.from({ length: 8 }, (_, index) => `127.0.0.${index + 11}`);
  expect(eight.map((address) => shardOf(address, 4))).toEqual([3, 1, 1, 0, 2, 1, 0, 1]);
});

test('one more shard takes devices from the others, and moves none between them', () =>
  check(
    fc.property(fc.ipV4(), count, (address, shards) => {
      expect([shardOf(address, shards), shards]).toContain(shardOf(address, shards + 1));
    }),
  ));

test('with one shard a batch is queued as it is', () => {
  const batch = batchFrom(['192.0.2.1', '192.0.2.2']);
  expect(partsByShard(route(batch, 1))).toEqual([[0, batchFrom(['192.0.2.1', '192.0.2.2'])]]);
});

test('the parts hold everything once, under ids of their own, and are the same after a spool', () =>
  check(
    fc.property(addresses, count, (senders, shards) => {
      const routed = route(batchFrom(senders), shards);
      const parts = partsByShard(routed);
      const placed = parts.flatMap(([shard, part]) => part.senders.map(({ address }) => [address, shard]));
      expect(placed.sort()).toEqual(senders.map((address) => [address, shardOf(address, shards)]).sort());
      expect(new Set(parts.map(([, { id }]) => id)).size).toBe(parts.length);
      expect(parts.flatMap(([, { samples }]) => samples)).toEqual(routed.samples);
      expect(partsByShard(unpackBatch(JSON.parse(JSON.stringify(packBatch(routed)))))).toEqual(parts);
    }),
  ));

test('the addresses of one device go to one shard, as do relays that share a device', () => {
  const [a, b, c, d, alone] = [11, 12, 14, 15, 18].map((host) => `127.0.0.${host}`);
  const aliases = routedAs([[d, c], [b, a], [alone], [b, c]]);
  expect(aliases).toEqual({ [a]: a, [b]: a, [c]: a, [d]: a });
  const { senders } = route(batchFrom([a, b, c, d, alone]), 4, aliases);
  expect(senders.map(({ shard }) => shard)).toEqual([3, 3, 3, 3, 1]);
});
