import { createHash } from 'node:crypto';
import type { TimeSource } from '../time/event-time';
import { compareText } from '../values/text';

/** `other` covers tunnel, failed and subsystem records, which are kept but change no session. */
export type AccountingStatus = 'start' | 'interim' | 'stop' | 'on' | 'off' | 'other';

export const ADDRESS_SLOTS = ['ipv4', 'subnet', 'route', 'ipv6', 'ipv6Prefix', 'delegatedPrefix'] as const;
export type AddressSlot = (typeof ADDRESS_SLOTS)[number];

/** What a record says about who and where. A field that a later record leaves out is unchanged. */
export interface SessionDetails {
  username?: string;
  macAddress?: string;
  callingStationId?: string;
  calledStationId?: string;
  imsi?: string;
  imei?: string;
  multiSessionId?: string;
  nasAddress?: string;
  nasIdentifier?: string;
  nasPort?: string;
  nasPortId?: string;
  nasPortType?: string;
  circuitId?: string;
  remoteId?: string;
  terminateCause?: string;
  /** What the record said of NAT port blocks, which tells apart two records of one second. */
  portBlocks?: string;
  /** When a record listed all the session's blocks, in ISO 8601. */
  blocksListedAt?: string;
  /** An operator's, on a static assignment. */
  note?: string;
}

/** Running totals in bytes, as decimal text because they can pass 2^53. */
export interface OctetCounter {
  total: string;
  /** What one wrap of the counter loses, when the NAS sent no high word; otherwise null. */
  wrapsAt: string | null;
}

export interface AccountingRecord {
  deviceId: number;
  nas: string;
  sessionId: string;
  status: AccountingStatus;
  at: number;
  timeSource: TimeSource;
  sessionSeconds: number | null;
  /** A slot left out is unchanged; an empty one was released. */
  addresses: Partial<Record<AddressSlot, string[]>>;
  upload: OctetCounter | null;
  download: OctetCounter | null;
  /** A service session, which repeats its parent's user, address and bytes. */
  child: boolean;
  details: SessionDetails;
}

/** A record with the evidence behind it. */
export interface ReceivedAccounting extends AccountingRecord {
  receivedAt: number;
  /** Event-Timestamp as sent, believed or not. */
  nasTime: number | null;
  /** The packet's attributes as they arrived, in base64. */
  attributes: string;
}

export const isSessionRecord = ({ status }: Pick<AccountingRecord, 'status'>): boolean =>
  status === 'start' || status === 'interim' || status === 'stop';

export const isRestart = ({ status }: AccountingRecord): boolean => status === 'on' || status === 'off';

/** Safe text holds no tab, so the two parts cannot run together. */
export const sessionKey = ({ nas, sessionId }: { nas: string; sessionId: string }): string =>
  `${nas}\t${sessionId}`;

const sorted = (fields: object): unknown => Object.entries(fields).sort(([a], [b]) => compareText(a, b));

/** Equal for a record and its retransmissions. It is stored, so what it covers never changes. */
export function accountingFingerprint(record: AccountingRecord): bigint {
  const { deviceId, nas, sessionId, status, at, sessionSeconds, child, upload, download } = record;
  const facts = [deviceId, nas, sessionId, status, at, sessionSeconds, child, upload?.total, download?.total];
  const text = JSON.stringify([facts, sorted(record.addresses), sorted(record.details)]);
  return createHash('sha256').update(text).digest().readBigInt64BE();
}

// Within one second an old session's Stop comes before the Start that reuses its id,
// and a new session's Start before its own Stop.
const rank = ({ status, sessionSeconds }: AccountingRecord): number =>
  (status === 'start' ? 2 : status === 'interim' ? 3 : 4) - (status !== 'start' && sessionSeconds ? 3 : 0);

/** A total order, so that any arrival order folds the same way. */
export const inEventOrder = (a: AccountingRecord, b: AccountingRecord): number =>
  a.at - b.at ||
  rank(a) - rank(b) ||
  (a.sessionSeconds ?? 0) - (b.sessionSeconds ?? 0) ||
  Number(accountingFingerprint(a) - accountingFingerprint(b));
