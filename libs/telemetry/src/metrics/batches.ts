import { SECOND } from '#libs/domain';
import { histogram } from './registry';

const records = histogram(
  'hummingbird_batch_records',
  'Messages in a batch, or records in a write to PostgreSQL.',
  ['kind'],
  [1, 10, 50, 100, 500, 1000, 2000, 5000, 20_000],
);
const duration = histogram(
  'hummingbird_batch_duration_seconds',
  'How long this app took to queue, apply or store a batch.',
  ['kind'],
  [0.001, 0.0025, 0.005, 0.01, 0.025, 0.05, 0.1, 0.25, 0.5, 1, 2.5, 10],
);
const age = histogram(
  'hummingbird_batch_age_seconds',
  "From the arrival of a batch's first message until this app had finished with it.",
  ['kind'],
  [0.005, 0.025, 0.1, 0.25, 0.5, 1, 2.5, 5, 15, 60, 300, 3600],
);

/** The kinds of batch that this app handles: channels, or a stream. Their series exist from the start. */
export function expectBatches(...kinds: string[]): void {
  for (const kind of kinds) for (const metric of [records, duration, age]) metric.zero({ kind });
}

/** Times the work on one batch. `arrivedAt` is Infinity for what never came over the wire, such as a purge. */
export async function measureBatch(
  kind: string,
  size: number,
  arrivedAt: number,
  work: () => Promise<void>,
): Promise<void> {
  const began = performance.now();
  await work();
  duration.observe({ kind }, (performance.now() - began) / SECOND);
  records.observe({ kind }, size);
  // Another machine's clock may have stamped the arrival.
  if (Number.isFinite(arrivedAt)) age.observe({ kind }, Math.max(0, Date.now() - arrivedAt) / SECOND);
}
