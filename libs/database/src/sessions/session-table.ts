import type { AddressSpan, SessionDetails, StoredSession } from '#libs/domain';
import { type Columns, numberOrNull, type Timestamp } from '../sql/parameters';

/** The address a session had last, IPv4 before IPv6. */
export const mainAddress = ({ addresses }: StoredSession): string | null =>
  (addresses.findLast(({ slot }) => slot === 'ipv4') ?? addresses.at(-1))?.network ?? null;

export const SESSION_COLUMNS: Columns<StoredSession> = {
  ref: ['uuid', (session) => session.ref],
  started: ['timestamptz', (session) => session.started],
  ended: ['timestamptz', (session) => session.ended ?? Infinity],
  last_seen: ['timestamptz', (session) => session.lastSeen],
  implied_start: ['timestamptz', (session) => session.impliedStart],
  first_record: ['timestamptz', (session) => session.firstRecord],
  last_record: ['timestamptz', (session) => session.lastRecord],
  interval_ms: ['bigint', (session) => session.interval],
  session_seconds: ['bigint', (session) => session.sessionSeconds],
  device_id: ['integer', (session) => session.deviceId],
  wrapped: ['boolean', (session) => session.wrapped],
  time_doubtful: ['boolean', (session) => session.timeDoubtful],
  child: ['boolean', (session) => session.child],
  nas: ['text', (session) => session.nas],
  session_id: ['text', (session) => session.sessionId],
  status: ['text', (session) => session.status],
  username: ['text', (session) => session.details.username ?? null],
  private_ip: ['inet', mainAddress],
  upload_bytes: ['numeric', (session) => session.uploadBytes],
  download_bytes: ['numeric', (session) => session.downloadBytes],
  details: ['jsonb', (session) => JSON.stringify(session.details)],
  addresses: ['jsonb', (session) => JSON.stringify(session.addresses)],
};

export interface SessionRow {
  ref: string;
  started: Timestamp;
  ended: Timestamp;
  last_seen: Timestamp;
  implied_start: Timestamp;
  first_record: Timestamp;
  last_record: Timestamp;
  interval_ms: string | null;
  session_seconds: string;
  device_id: number;
  wrapped: boolean;
  time_doubtful: boolean;
  child: boolean;
  nas: string;
  session_id: string;
  status: StoredSession['status'];
  upload_bytes: string | null;
  download_bytes: string | null;
  details: SessionDetails;
  addresses: AddressSpan[];
}

export const toSession = (row: SessionRow): StoredSession => ({
  ref: row.ref,
  nas: row.nas,
  sessionId: row.session_id,
  deviceId: row.device_id,
  started: Number(row.started),
  ended: row.ended === Infinity ? null : Number(row.ended),
  impliedStart: Number(row.implied_start),
  firstRecord: Number(row.first_record),
  lastRecord: Number(row.last_record),
  lastSeen: Number(row.last_seen),
  interval: numberOrNull(row.interval_ms),
  status: row.status,
  sessionSeconds: Number(row.session_seconds),
  uploadBytes: row.upload_bytes,
  downloadBytes: row.download_bytes,
  wrapped: row.wrapped,
  timeDoubtful: row.time_doubtful,
  child: row.child,
  details: row.details,
  addresses: row.addresses,
});
