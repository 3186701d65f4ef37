import { type CustomTransportStrategy, Server } from '@nestjs/microservices';
import { lastValueFrom } from 'rxjs';
import { type Channel, type SampleReason, SECOND, type TimeRange } from '#libs/domain';
import { type Batch, type Counters, route } from '#libs/queue';
import { addProbe, expectBatches, log, warnOccasionally, within } from '#libs/telemetry';
import { Batcher, type BatchLimits } from './batcher';
import type { LiveRules } from './live-rules';
import type { AgentDisk, Spooling } from './spool/spooling';
import { Tally } from './tally';

/** How long a message may have waited in the kernel before it was read. */
const IN_THE_KERNEL = SECOND;

/**
 * A Nest transport whose messages are batches, sent to the handler of its channel's pattern. The handler is
 * awaited directly, because `handleEvent` resolves even when it throws.
 */
export abstract class AgentTransport extends Server implements CustomTransportStrategy {
  protected readonly batcher: Batcher;
  protected readonly tally: Tally;
  private disk?: AgentDisk;
  private closing?: Promise<void>;

  constructor(
    private readonly channel: Channel,
    limits: BatchLimits,
    protected readonly rules: LiveRules,
    counters: Counters,
    private readonly spooling: Spooling,
  ) {
    super();
    this.batcher = new Batcher(channel, limits, async (batch) =>
      this.disk?.outbox.put(route(batch, this.disk.shards, rules.routedAs)),
    );
    this.tally = new Tally(channel, counters);
    addProbe('intake', () => !this.batcher.stalled);
    expectBatches(channel);
  }

  protected abstract openSockets(): Promise<void>;

  /** Resolves when nothing more will be added to the batcher. */
  protected abstract closeSockets(): Promise<void>;

  /** For what a transport has worked out from the rules. */
  protected rulesChanged?(): void;

  listen(callback: (error?: unknown) => void): void {
    this.openDisk()
      .then(() => this.rules.follow(this.channel, () => this.rulesChanged?.()))
      .then(() => this.openSockets())
      .then(() => this.beginRecord())
      .then(() => callback(), callback);
  }

  close(): Promise<void> {
    return (this.closing ??= this.stop());
  }

  on(): never {
    throw new Error('An agent transport has no status events');
  }

  unwrap(): never {
    throw new Error('An agent transport has several sockets, and exposes none');
  }

  /** The sender's address in its one spelling; or null for a stranger, who is counted. */
  protected knownSender(remote: string): string | null {
    const { address, known } = this.rules.senders.identify(remote);
    if (!known) this.tally.unknownSender(address);
    return known ? address : null;
  }

  /** Takes a message for the next batch, or counts it as dropped. */
  protected accept(address: string, message: string, whenQueued?: () => void): boolean {
    const now = Date.now();
    this.disk?.record.hear(address, now);
    if (this.batcher.add(address, message, whenQueued)) return true;
    this.tally.count('dropped', 'buffer-full');
    this.batcher.noteLoss(address, { from: now, to: now, count: 1 });
    warnOccasionally(
      'buffer',
      `Dropping ${this.channel} messages: neither Redis nor the spool takes them, and the buffer is full.`,
    );
    return false;
  }

  /** The kernel does not say whose datagrams they were. */
  protected droppedByKernel(howMany: number, since: number): void {
    this.tally.count('dropped', 'kernel', howMany);
    this.lost({ from: since, to: Date.now() }, howMany);
  }

  protected reject(address: string, reason: SampleReason, detail: string, content: Buffer | string): void {
    this.tally.count('rejected', reason);
    this.batcher.noteSample(address, reason, detail, content);
    warnOccasionally(`${reason} ${address}`, `Rejected ${this.channel} from ${address}: ${detail}.`);
  }

  private async openDisk(): Promise<void> {
    this.disk = await this.spooling.open(this.channel, {
      send: (batch) => this.dispatch(batch),
      queued: ({ senders }) =>
        this.tally.queued(senders.reduce((sum, { messages }) => sum + messages.length, 0)),
      lost: (range) => this.lost(range, 1),
    });
  }

  /** The earlier run's record stands until the gap that it shows is safe. */
  private beginRecord(): void {
    let killedAt = this.disk?.record.killedAt ?? null;
    if (killedAt !== null) {
      log.warn('The last run did not stop in order. What it may have lost is recorded as a gap.');
      this.lost({ from: Math.min(killedAt, Date.now()), to: Date.now() }, 1);
      void this.batcher.flush().then(() => (killedAt = null));
    }
    this.disk?.record.keep(() => killedAt ?? (this.batcher.holdsSince ?? Date.now()) - IN_THE_KERNEL);
  }

  private lost(range: TimeRange, howMany: number): void {
    for (const [address, loss] of this.disk?.record.share(range, howMany) ?? [])
      this.batcher.noteLoss(address, loss);
  }

  private async stop(): Promise<void> {
    this.rules.stop();
    this.disk?.outbox.liftLimit();
    await this.closeSockets();
    await this.batcher.flush();
    await this.disk?.outbox.close();
    // The last replay may have met damage.
    await this.batcher.flush();
    await this.disk?.record.close();
    await within(2 * SECOND, this.tally.stop(), undefined);
  }

  private async dispatch(batch: Batch): Promise<void> {
    const handler = this.getHandlerByPattern(this.channel);
    if (!handler) throw new TypeError(`No handler for ${this.channel} batches`);
    await lastValueFrom(this.transformToObservable(await handler(batch)), { defaultValue: undefined });
  }
}
