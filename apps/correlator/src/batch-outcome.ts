import { type Channel, DeviceActivity, messageOf, type SampleReason, Samples } from '#libs/domain';
import type { Change } from '#libs/live-state';
import type { Batch, BatchNotes, CorrelatorOutcome, SenderMessages } from '#libs/queue';
import { countBadInput, isBadData } from '#libs/telemetry';
import { countOutcomes } from './correlator-metrics';

/** One message of a batch, and the device it came from. */
export interface Message {
  source: string;
  deviceId: number;
  receivedAt: number;
  /** One character per byte. */
  content: string;
}

/** What became of each message of a batch. Every message is counted exactly once. */
export class BatchOutcome {
  readonly activity = new DeviceActivity();
  private readonly samples: Samples;
  private readonly counts: Record<CorrelatorOutcome, number> = { applied: 0, ignored: 0, unparsed: 0 };

  constructor(
    private readonly channel: Channel,
    private readonly batch: Batch,
  ) {
    this.samples = new Samples(channel);
  }

  messagesOf({ address, messages, delays }: SenderMessages, deviceId: number): Message[] {
    const { openedAt } = this.batch;
    return messages.map((content, index) => ({
      source: address,
      deviceId,
      receivedAt: openedAt + (delays[index] ?? 0),
      content,
    }));
  }

  filtered(deviceId: number, howMany: number): void {
    if (howMany > 0) this.activity.count(deviceId, this.batch.openedAt, 'filtered', howMany);
  }

  /** An ignored message is proof too that its device was being heard. */
  understood(outcome: 'applied' | 'ignored', deviceId: number, at: number): void {
    this.counts[outcome]++;
    this.activity.count(deviceId, at, 'events');
  }

  unparsed(message: Message, reason: SampleReason, detail: string): void {
    this.counts.unparsed++;
    this.activity.count(message.deviceId, message.receivedAt, 'unparsed');
    this.sample(message, reason, detail);
  }

  /** A message that breaks its reader must not take its batch with it. A server that is away is another matter. */
  broke(message: Message, error: unknown): void {
    if (!isBadData(error)) throw error;
    this.unparsed(message, 'unreadable', messageOf(error));
  }

  sample({ source, receivedAt, content }: Message, reason: SampleReason, detail: string): void {
    this.samples.add(source, receivedAt, reason, detail, content);
  }

  /** Adds the counts to a change, and returns the notes for its stream entry. */
  settle(change: Change): BatchNotes {
    for (const [outcome, count] of Object.entries(this.counts) as [CorrelatorOutcome, number][]) {
      change.count(`${this.channel}.${outcome}`, count);
    }
    countOutcomes(this.channel, this.counts);
    countBadInput(this.channel, this.samples);
    const samples = [...this.batch.samples, ...this.samples.kept];
    const { id: batchId, openedAt: receivedAt } = this.batch;
    return { batchId, receivedAt, channel: this.channel, minutes: this.activity.minutes(), samples };
  }
}
