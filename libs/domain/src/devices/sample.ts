import { safeText } from '../values/text';

export const CHANNELS = ['syslog', 'radius', 'flow'] as const;
export type Channel = (typeof CHANNELS)[number];

export type SampleReason =
  | 'too-long'
  | 'truncated'
  | 'malformed'
  | 'wrong-secret'
  | 'tls'
  | 'not-accounting'
  | 'unknown-format'
  | 'no-template'
  | 'unreadable'
  | 'no-translation'
  | 'bad-attribute';

/** A piece of bad input, kept so that an operator can see what went wrong. */
export interface Sample {
  channel: Channel;
  source: string;
  receivedAt: number;
  reason: SampleReason;
  detail: string;
  content: string;
}

/** How often one sender showed one fault. */
interface Cause extends Pick<Sample, 'source' | 'reason'> {
  count: number;
}

export const SAMPLE_BYTES = 1024;
export const SAMPLES_PER_CAUSE = 20;
const SAMPLES_PER_BATCH = 200;

/** Collects the samples of one batch, so that a flood of one fault neither grows it nor hides another. */
export class Samples {
  readonly kept: Sample[] = [];
  private readonly counts = new Map<string, Cause>();

  constructor(private readonly channel: Channel) {}

  /** Every fault is counted, also those that are not kept. */
  get causes(): Iterable<Cause> {
    return this.counts.values();
  }

  /** `content` is bytes, or text that holds one byte per character. */
  add(
    source: string,
    receivedAt: number,
    reason: SampleReason,
    detail: string,
    content: Buffer | string,
  ): void {
    if (++this.causeOf(source, reason).count > SAMPLES_PER_CAUSE || this.kept.length >= SAMPLES_PER_BATCH)
      return;
    const bytes = (typeof content === 'string' ? Buffer.from(content, 'latin1') : content).subarray(
      0,
      SAMPLE_BYTES,
    );
    const text = this.channel === 'radius' ? bytes.toString('hex') : safeText(bytes);
    this.kept.push({ channel: this.channel, source, receivedAt, reason, detail, content: text });
  }

  private causeOf(source: string, reason: SampleReason): Cause {
    const key = `${source} ${reason}`;
    let cause = this.counts.get(key);
    if (cause) return cause;
    if (this.counts.size >= SAMPLES_PER_BATCH && source !== 'other') return this.causeOf('other', reason);
    this.counts.set(key, (cause = { source, reason, count: 0 }));
    return cause;
  }
}
