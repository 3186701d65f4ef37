import { randomUUID } from 'node:crypto';
import { type Channel, floorTo, type Loss, MINUTE, type SampleReason, Samples, SECOND } from '#libs/domain';
import type { Batch, SenderMessages } from '#libs/queue';
import { countBadInput, measureBatch, persist } from '#libs/telemetry';

export interface BatchLimits {
  messages: number;
  /** How long a batch stays open for more, in milliseconds. */
  linger: number;
}

const BATCH_BYTES = 512 * 1024;
/** What an agent holds in memory while neither Redis nor its spool takes batches. */
export const BUFFER_BYTES = 64 * 1024 * 1024;
/** From here on senders that can wait are asked to. */
const BUSY_BYTES = 4 * BATCH_BYTES;
/** Counted for every entry, so that a flood of tiny ones is bounded too. */
const OVERHEAD_BYTES = 64;
const STALLED_AFTER = 2 * SECOND;

class OpenBatch {
  readonly openedAt = Date.now();
  readonly senders = new Map<string, SenderMessages>();
  readonly samples: Samples;
  readonly whenQueued: (() => void)[] = [];
  messages = 0;
  bytes = 0;

  constructor(channel: Channel) {
    this.samples = new Samples(channel);
  }

  from(address: string): SenderMessages {
    let sender = this.senders.get(address);
    if (!sender) this.senders.set(address, (sender = { address, messages: [], delays: [], filtered: 0 }));
    return sender;
  }
}

/** Gathers messages into batches and delivers them one at a time, each for as long as it takes. */
export class Batcher {
  private open?: OpenBatch;
  private readonly sealed: OpenBatch[] = [];
  private timer?: NodeJS.Timeout;
  private delivering?: Promise<void>;
  private deliveryBegan = 0;
  private onItsWay?: OpenBatch;
  private bytes = 0;
  private readonly waitingForRoom: (() => void)[] = [];

  constructor(
    private readonly channel: Channel,
    private readonly limits: BatchLimits,
    private readonly deliver: (batch: Batch) => Promise<void>,
  ) {}

  get busy(): boolean {
    return this.bytes >= BUSY_BYTES;
  }

  /** Neither Redis nor the spool has taken a batch for longer than a sender would wait. */
  get stalled(): boolean {
    return this.delivering !== undefined && Date.now() - this.deliveryBegan > STALLED_AFTER;
  }

  /** Null if nothing is held in memory alone. */
  get holdsSince(): number | null {
    return (this.onItsWay ?? this.sealed[0] ?? this.open)?.openedAt ?? null;
  }

  whenNotBusy(resume: () => void): void {
    this.waitingForRoom.push(resume);
  }

  /** False if the buffer is full, and the message is not taken. */
  add(address: string, message: string, whenQueued?: () => void): boolean {
    if (this.bytes >= BUFFER_BYTES) return false;
    const batch = this.current();
    const sender = batch.from(address);
    sender.messages.push(message);
    sender.delays.push(Date.now() - batch.openedAt);
    if (whenQueued) batch.whenQueued.push(whenQueued);
    batch.bytes += message.length + OVERHEAD_BYTES;
    this.bytes += message.length + OVERHEAD_BYTES;
    if (++batch.messages >= this.limits.messages || batch.bytes >= BATCH_BYTES) {
      this.seal();
      this.startDelivering();
    }
    return true;
  }

  noteFiltered(address: string): void {
    this.current().from(address).filtered++;
  }

  /** Losses of the same minutes are added together, so a batch that stays open through an outage stays small. */
  noteLoss(address: string, loss: Loss): void {
    const losses = (this.current().from(address).losses ??= []);
    const [from, to] = [floorTo(loss.from, MINUTE), floorTo(loss.to, MINUTE)];
    const same = losses.findLast((other) => other.from === from && other.to === to);
    if (same) same.count += loss.count;
    else losses.push({ from, to, count: loss.count });
  }

  noteSample(address: string, reason: SampleReason, detail: string, content: Buffer | string): void {
    this.current().samples.add(address, Date.now(), reason, detail, content);
  }

  /** Resolves when all that was added so far has been delivered. */
  async flush(): Promise<void> {
    this.seal();
    this.startDelivering();
    await this.delivering;
  }

  private current(): OpenBatch {
    if (this.open) return this.open;
    this.timer = setTimeout(() => {
      this.timer = undefined;
      this.startDelivering();
    }, this.limits.linger);
    return (this.open = new OpenBatch(this.channel));
  }

  private seal(): void {
    clearTimeout(this.timer);
    if (this.open) this.sealed.push(this.open);
    this.open = undefined;
  }

  /** A batch that is due stays open while another is on its way, so a slow Redis means larger batches, not more. */
  private next(): OpenBatch | undefined {
    if (this.sealed.length === 0 && this.timer === undefined) this.seal();
    return this.sealed.shift();
  }

  private startDelivering(): void {
    const first = this.delivering ? undefined : this.next();
    if (first) this.delivering = this.deliverFrom(first);
  }

  private async deliverFrom(first: OpenBatch): Promise<void> {
    for (let next: OpenBatch | undefined = first; next; next = this.next()) {
      const { openedAt, senders, samples } = next;
      const batch: Batch = {
        id: randomUUID(),
        openedAt,
        senders: [...senders.values()],
        samples: samples.kept,
      };
      this.deliveryBegan = Date.now();
      this.onItsWay = next;
      countBadInput(this.channel, samples);
      await measureBatch(this.channel, next.messages, openedAt, () =>
        persist('queue a batch', () => this.deliver(batch)),
      );
      this.bytes -= next.bytes;
      for (const done of next.whenQueued) done();
      if (!this.busy) for (const resume of this.waitingForRoom.splice(0)) resume();
    }
    this.delivering = this.onItsWay = undefined;
  }
}
