import type { TimeSource } from '../time/event-time';
import type { TimeRange } from '../time/time';
import { timeText } from '../time/time-text';

/** A device may log one flow both ways: as a connection, and as the translation that carries it. */
export type ConnectionKind = 'connection' | 'translation';

/** Bits of `flags`. They are stored, so their values never change. */
export const Flag = {
  StartByArrival: 1,
  StartDoubtful: 2,
  EndByArrival: 4,
  EndDoubtful: 8,
  /** The close gave no duration, so it was paired with the open that came before it. */
  PairedByOrder: 16,
  /** The habits of the format that an open was logged in. They stay with it when its device is replaced. */
  NeverClosed: 32,
  SharesPorts: 64,
} as const;

export const START_FLAGS = Flag.StartByArrival | Flag.StartDoubtful;
export const END_FLAGS = Flag.EndByArrival | Flag.EndDoubtful;
/** All that a joined row keeps of its open. */
export const OPEN_FLAGS = START_FLAGS | Flag.NeverClosed | Flag.SharesPorts;

/** What decides how long an open with no close may have lasted. */
export interface LoggingHabits {
  logsCloses: boolean;
  /** One public port may serve several subscribers, towards different destinations. */
  sharesPorts: boolean;
}

export const habitFlags = (habits?: LoggingHabits): number =>
  (habits?.logsCloses === false ? Flag.NeverClosed : 0) | (habits?.sharesPorts ? Flag.SharesPorts : 0);

export const habitsOf = ({ flags }: ConnectionRecord): LoggingHabits => ({
  logsCloses: (flags & Flag.NeverClosed) === 0,
  sharesPorts: (flags & Flag.SharesPorts) !== 0,
});

/**
 * A connection, or half of one. An open has no `ended`. A close has no `started` unless it gave a
 * duration, and may lack the public side. `destination` is the remote host, whoever began the connection.
 */
export interface ConnectionRecord {
  deviceId: number;
  kind: ConnectionKind;
  protocol: number;
  id: string | null;
  privateIp: string;
  privatePort: number;
  publicIp: string | null;
  publicPort: number | null;
  destinationIp: string | null;
  destinationPort: number | null;
  started: number | null;
  ended: number | null;
  bytes: number | null;
  flags: number;
}

export type PublicRecord = ConnectionRecord & { publicIp: string; publicPort: number };
export type OpenHalf = ConnectionRecord & { started: number; ended: null };
export type CompleteConnection = PublicRecord & { started: number; ended: number };

export const hasPublicSide = (record: ConnectionRecord): record is PublicRecord =>
  record.publicIp !== null && record.publicPort !== null;

export const isOpen = (record: ConnectionRecord): record is OpenHalf => record.ended === null;

export const isComplete = (record: ConnectionRecord): record is CompleteConnection =>
  record.started !== null && record.ended !== null && hasPublicSide(record);

export const isPairedByOrder = (record: ConnectionRecord): boolean =>
  (record.flags & Flag.PairedByOrder) !== 0;

/** The first and last moments at which the logs show the connection. Every record has one of its times. */
export const firstSeen = (record: ConnectionRecord): number => record.started ?? record.ended ?? NaN;
export const lastSeen = (record: ConnectionRecord): number => record.ended ?? record.started ?? NaN;

export const seenRange = (record: ConnectionRecord): TimeRange => ({
  from: firstSeen(record),
  to: lastSeen(record),
});

/** A kind as it is stored: in Redis, in PostgreSQL and in the fingerprint. */
export const kindLetter = ({ kind }: Pick<ConnectionRecord, 'kind'>): string =>
  kind === 'connection' ? 'c' : 't';

const SOURCE_BITS: Record<TimeSource, number> = {
  device: 0,
  arrival: Flag.StartByArrival,
  doubtful: Flag.StartDoubtful,
};

export const startFlags = (source: TimeSource): number => SOURCE_BITS[source];
export const endFlags = (source: TimeSource): number => SOURCE_BITS[source] << 2;

export function timeSourceOf({ flags }: ConnectionRecord): TimeSource {
  if (flags & (Flag.StartDoubtful | Flag.EndDoubtful)) return 'doubtful';
  return flags & (Flag.StartByArrival | Flag.EndByArrival) ? 'arrival' : 'device';
}

/**
 * Records that may be halves of one connection share this key. With an id it does not depend on which
 * end is the subscriber, since a close that has no public side cannot always tell.
 */
export function joinKey(record: ConnectionRecord): string {
  const scope = `${record.deviceId}${kindLetter(record)}${record.protocol}`;
  return record.id === null
    ? `${scope}|${record.privateIp}|${record.privatePort}|${record.destinationIp ?? ''}`
    : `${scope}|${record.id}|${record.privatePort ^ (record.destinationPort ?? 0)}`;
}

const BAR = 124;
const ZERO = 48;

const mix = (hash: number, code: number): number => Math.imul(hash ^ code, 0x01000193);

function mixText(hash: number, text: string | null): number {
  if (text !== null) for (let at = 0; at < text.length; at++) hash = mix(hash, text.charCodeAt(at));
  return hash;
}

/** As its digits would be, without making a string of them. */
function mixNumber(hash: number, value: number | null): number {
  if (value === null) return hash;
  if (value !== (value & 0xffff)) return mixText(hash, String(value));
  return mix(value < 10 ? hash : mixNumber(hash, (value / 10) | 0), ZERO + (value % 10));
}

/** FNV-1a of a connection's identity, with bars between its parts. It is in the stored unique key, so it never changes. */
export function fingerprint(record: ConnectionRecord): number {
  let hash = mixNumber(0x811c9dc5 | 0, record.deviceId);
  hash = mixText(mix(hash, BAR), kindLetter(record));
  hash = mixNumber(mix(hash, BAR), record.protocol);
  hash = mixText(mix(hash, BAR), record.id);
  hash = mixText(mix(hash, BAR), record.privateIp);
  hash = mixNumber(mix(hash, BAR), record.privatePort);
  hash = mixText(mix(hash, BAR), record.destinationIp);
  hash = mixNumber(mix(hash, BAR), record.destinationPort);
  return mixText(mix(hash, BAR), timeText(record.started));
}
