import type { Channel, Samples } from '#libs/domain';
import { counter } from './registry';

export const MOST_SENDERS_NAMED = 200;

const badInput = counter(
  'hummingbird_bad_input_total',
  'Faults in what known senders sent. The samples show the input itself.',
  ['channel', 'sender', 'reason'],
);
const named = new Set<string>();

/** Once for each batch. A stranger's address never gets here, so nobody outside can add a series. */
export function countBadInput(channel: Channel, { causes }: Samples): void {
  for (const { source, reason, count } of causes) {
    if (named.size < MOST_SENDERS_NAMED) named.add(source);
    badInput.inc({ channel, sender: named.has(source) ? source : 'other', reason }, count);
  }
}
