import { createHash } from 'node:crypto';
import { groupBy, type IntakeRules } from '#libs/domain';
import type { Batch } from './batch';

/** The shard that scores highest for the address, so a change in their number moves no more devices than it must. */
export function shardOf(address: string, count: number): number {
  const scores = createHash('shake128', { outputLength: 4 * count })
    .update(address)
    .digest();
  let best = 0;
  for (let shard = 1; shard < count; shard++)
    if (scores.readUInt32BE(4 * shard) > scores.readUInt32BE(4 * best)) best = shard;
  return best;
}

/** For addresses that share a device, directly or through others, the one address by which all are routed. */
export function routedAs(devices: readonly (readonly string[])[]): NonNullable<IntakeRules['routedAs']> {
  const groups = new Map<string, string[]>();
  for (const addresses of devices.filter(({ length }) => length > 1)) {
    const group = [...new Set(addresses.flatMap((address) => groups.get(address) ?? address))].sort();
    for (const address of group) groups.set(address, group);
  }
  return Object.fromEntries([...groups].map(([address, [first = address]]) => [address, first]));
}

/**
 * Names each sender's shard. That is done once, before the batch is sent or spooled: whatever has changed by the
 * time it is sent again, it goes where its id is remembered.
 */
export function route(batch: Batch, count: number, aliases: IntakeRules['routedAs'] = {}): Batch {
  if (count === 1) return batch;
  const senders = batch.senders.map((sender) => ({
    ...sender,
    shard: shardOf(aliases[sender.address] ?? sender.address, count),
  }));
  return { ...batch, senders };
}

/** A batch for each shard. Each has an id of its own, as PostgreSQL counts an id once. */
export function partsByShard(batch: Batch): [shard: number, part: Batch][] {
  const parts = [...groupBy(batch.senders, ({ shard = 0 }) => shard)];
  if (parts.length <= 1) return [[parts[0]?.[0] ?? 0, batch]];
  return parts.map(([shard, senders], index) => [
    shard,
    { ...batch, id: `${batch.id}-${shard}`, senders, samples: index === 0 ? batch.samples : [] },
  ]);
}
