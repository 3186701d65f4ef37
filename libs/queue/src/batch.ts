import type { Sample } from '#libs/domain';

export interface SenderMessages {
  address: string;
  /** Syslog lines with one character per byte, or RADIUS packets in base64. */
  messages: string[];
  /** For each message, the milliseconds from `openedAt` to its arrival. */
  delays: number[];
  filtered: number;
}

/** A job on the queue, named for its channel. Queued jobs outlive a release: change the version with the shape. */
export interface Batch {
  version: 1;
  id: string;
  openedAt: number;
  senders: SenderMessages[];
  samples: Sample[];
}
