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

export const SAMPLE_BYTES = 1024;
export const SAMPLES_PER_CAUSE = 20;
const SAMPLES_PER_BATCH = 200;

/** Collects the samples of one batch, so that a flood of one fault neither grows it nor hides another. */
export class Samples {
  readonly kept: Sample[] = [];
  private readonly counts = new Map<string, number>();

  constructor(private readonly channel: Channel) {}

  /** `content` is bytes, or text that holds one byte per character. */
  add(
    source: string,
    receivedAt: number,
    reason: SampleReason,
    detail: string,
    content: Buffer | string,
  ): void {
    const cause = `${source} ${reason}`;
    const count = this.counts.get(cause) ?? 0;
    if (count >= SAMPLES_PER_CAUSE || this.kept.length >= SAMPLES_PER_BATCH) return;
    this.counts.set(cause, count + 1);
    const bytes = (typeof content === 'string' ? Buffer.from(content, 'latin1') : content).subarray(
      0,
      SAMPLE_BYTES,
    );
    const text = this.channel === 'radius' ? bytes.toString('hex') : safeText(bytes);
    this.kept.push({ channel: this.channel, source, receivedAt, reason, detail, content: text });
  }
}
