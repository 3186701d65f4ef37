import type { Batch, SenderMessages } from '#libs/queue';
import { isAccountingLine } from '#libs/radius';

function only(sender: SenderMessages, wanted: boolean): SenderMessages {
  const keep = sender.messages.map((line) => isAccountingLine(line) === wanted);
  return {
    ...(wanted ? { address: sender.address, filtered: 0 } : sender),
    messages: sender.messages.filter((_, index) => keep[index]),
    delays: sender.delays.filter((_, index) => keep[index]),
  };
}

/** Parts a syslog batch's accounting from its NAT logs. They go to different streams, so each is a batch, applied once. */
export function partAccounting(batch: Batch): { natLogs: Batch; accounting?: Batch } {
  const senders = batch.senders.filter(({ messages }) => messages.some(isAccountingLine));
  if (senders.length === 0) return { natLogs: batch };
  return {
    natLogs: { ...batch, senders: batch.senders.map((sender) => only(sender, false)) },
    accounting: {
      id: `${batch.id}-accounting`,
      openedAt: batch.openedAt,
      samples: [],
      senders: senders.map((sender) => only(sender, true)),
    },
  };
}
