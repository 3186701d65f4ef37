import type { ConnectionKind } from '#libs/domain';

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
}

/** Addresses are canonical and numbers in range: nothing after the parser checks them again. */
export type NatEvent = FlowEvent | BlockEvent;

export interface Reading {
  /** Everything before the body, where the time and host name are. */
  header: string;
  /** Empty for a line that tells of no translation, and for one with a `problem`. */
  events: NatEvent[];
  /** Why a line that should have told of one cannot be read. */
  problem?: string;
}

/** One vendor's log. To add one, write a file in `vendors/` and list it in `formats.ts`. */
export interface NatFormat {
  name: string;
  /** Defaults for the device settings of the same names. */
  logsCloses: boolean;
  sharesPorts: boolean;
  /** Undefined if the line is not this vendor's. It never throws, and its time is linear in the line. */
  read(line: string): Reading | undefined;
}
