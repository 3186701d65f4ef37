import type { ConnectionKind, LoggingHabits } from '#libs/domain';
import type { Stamp } from './syslog-header';

export interface FlowEvent {
  kind: 'open' | 'close';
  of: ConnectionKind;
  protocol: number;
  /** The device's connection number. */
  id?: string;
  privateIp: string;
  privatePort: number;
  publicIp?: string;
  publicPort?: number;
  /** The remote host, whoever began the connection. */
  destinationIp?: string;
  destinationPort?: number;
  /** How long it had lasted at the line's time. */
  durationSeconds?: number;
  /** Both directions together. */
  bytes?: number;
}

export interface BlockEvent {
  kind: 'block-open' | 'block-active' | 'block-close';
  /** Left out, the block covers every protocol. */
  protocol?: number;
  privateIp: string;
  publicIp: string;
  publicPort: number;
  publicPortEnd: number;
  /** Either of these tells when the block was allocated, and so repairs a lost allocation. */
  durationSeconds?: number;
  allocatedAt?: number;
}

/** Addresses are canonical and numbers in range: nothing after the parser checks them again. */
export type NatEvent = FlowEvent | BlockEvent;

export interface Reading {
  /** Everything before the body, where the time and host name are. */
  header: string;
  /** Empty for a line that tells of no translation. */
  events: NatEvent[];
  /** A time in the body, which outranks the header's. A number is an instant. */
  time?: Stamp | number;
  /** Where a duration is the gap between two local times, those and the least it can be. See `eventsIn`. */
  localSpan?: { from: number; to: number; leastSeconds: number };
  /** The device's name in the body, for a header that has none. */
  hostname?: string;
  /** Why a line that should have told of a translation cannot be read. Its other records may still be. */
  problem?: string;
  /** What to change on a device that sends nothing but such lines. */
  advice?: string;
}

/** How a device's lines are read. Its habits are the defaults for the device settings of the same names. */
export interface NatFormat extends LoggingHabits {
  name: string;
  /** Undefined if the line is not in this format. It never throws, and its time is linear in the line. */
  read(line: string): Reading | undefined;
  /** Whether a body after this text is a quotation. By default, any words of a message make it one. */
  isQuotedAfter?: (header: string) => boolean;
}

/** Lines from real devices that others published; the maker's manual or source; or only others' parsers. */
export const EVIDENCE = ['capture', 'manual', 'neither'] as const;

/** One vendor's log. To add one, write a file in `vendors/` and list it in `formats.ts`. */
export interface VendorFormat extends NatFormat {
  title: string;
  evidence: (typeof EVIDENCE)[number];
  /** The device's configuration. `{address}` and `{port}` stand for the syslog agent's. */
  setup: string;
}
