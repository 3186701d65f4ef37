import { type Channel, CHANNELS } from '#libs/domain';
import type { CorrelatorOutcome, PackedBatch } from '#libs/queue';
import { counter, expectBatches, measureBatch } from '#libs/telemetry';

const messages = counter(
  'hummingbird_correlated_messages_total',
  'Every message taken from the queue, by what became of it: applied, ignored or unparsed.',
  ['channel', 'outcome'],
);

export function countOutcomes(channel: Channel, counts: Record<CorrelatorOutcome, number>): void {
  for (const [outcome, count] of Object.entries(counts)) messages.inc({ channel, outcome }, count);
}

export function measureJob(
  { name, data }: { name: string; data: PackedBatch },
  work: () => Promise<void>,
): Promise<void> {
  // The work says what is wrong with a batch of another shape.
  if (!Array.isArray(data.senders)) return work();
  const size = data.senders.reduce((sum, { lengths }) => sum + lengths.length, 0);
  return measureBatch(name, size, data.openedAt, work);
}

expectBatches(...CHANNELS);
for (const channel of CHANNELS) countOutcomes(channel, { applied: 0, ignored: 0, unparsed: 0 });
