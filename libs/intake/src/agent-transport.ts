import { type CustomTransportStrategy, Server } from '@nestjs/microservices';
import { lastValueFrom } from 'rxjs';
import type { Settings } from '#libs/config';
import type { Channel, SampleReason } from '#libs/domain';
import type { Batch, Counters } from '#libs/queue';
import { warnOccasionally } from '#libs/telemetry';
import { Batcher, type BatchLimits } from './batcher';
import { KnownSenders } from './known-senders';
import { Tally } from './tally';

/**
 * A Nest transport whose messages are batches, sent to the handler of its channel's pattern. The handler is
 * awaited directly, because `handleEvent` resolves even when it throws.
 */
export abstract class AgentTransport extends Server implements CustomTransportStrategy {
  protected readonly batcher: Batcher;
  protected readonly tally: Tally;
  private readonly senders: KnownSenders;
  private closing?: Promise<void>;

  constructor(
    private readonly channel: Channel,
    limits: BatchLimits,
    settings: Settings,
    counters: Counters,
  ) {
    super();
    this.senders = new KnownSenders(settings.HB_SOURCES);
    this.batcher = new Batcher(channel, limits, (batch) => this.dispatch(batch));
    this.tally = new Tally(channel, counters);
  }

  protected abstract openSockets(): Promise<void>;

  /** Resolves when nothing more will be added to the batcher. */
  protected abstract closeSockets(): Promise<void>;

  listen(callback: (error?: unknown) => void): void {
    this.openSockets().then(() => callback(), callback);
  }

  close(): Promise<void> {
    return (this.closing ??= this.closeSockets()
      .then(() => this.batcher.flush())
      .then(() => this.tally.stop()));
  }

  on(): never {
    throw new Error('An agent transport has no status events');
  }

  unwrap(): never {
    throw new Error('An agent transport has several sockets, and exposes none');
  }

  /** The sender's address in its one spelling; or null for a stranger, who is counted. */
  protected knownSender(remote: string): string | null {
    const { address, known } = this.senders.identify(remote);
    if (!known) this.tally.unknownSender(address);
    return known ? address : null;
  }

  /** Takes a message for the next batch, or counts it as dropped. */
  protected accept(address: string, message: string, whenQueued?: () => void): boolean {
    if (this.batcher.add(address, message, whenQueued)) return true;
    this.tally.count('dropped', 'buffer-full');
    warnOccasionally(
      'buffer',
      `Dropping ${this.channel} messages: Redis is not taking them and the buffer is full.`,
    );
    return false;
  }

  protected reject(address: string, reason: SampleReason, detail: string, content: Buffer | string): void {
    this.tally.count('rejected', reason);
    this.batcher.noteSample(address, reason, detail, content);
    warnOccasionally(`${reason} ${address}`, `Rejected ${this.channel} from ${address}: ${detail}.`);
  }

  private async dispatch(batch: Batch): Promise<void> {
    const handler = this.getHandlerByPattern(this.channel);
    if (!handler) throw new TypeError(`No handler for ${this.channel} batches`);
    await lastValueFrom(this.transformToObservable(await handler(batch)), { defaultValue: undefined });
    this.tally.queued(batch.senders.reduce((sum, { messages }) => sum + messages.length, 0));
  }
}
