import type { TimeSource } from '../time/event-time';

/** A range of public ports given to a private address, confirmed, or taken back. */
export interface PortBlockEvent {
  deviceId: number;
  action: 'open' | 'active' | 'close';
  at: number;
  timeSource: TimeSource;
  /** Null covers every protocol. */
  protocol: number | null;
  privateIp: string;
  publicIp: string;
  firstPort: number;
  lastPort: number;
  /** The `sessionKey` of the accounting record that told of it, if one did. */
  session?: string | null;
}
