import type { EntityManager } from 'typeorm';
import {
  accountingFingerprint,
  type AccountingRecord,
  earliestOf,
  type OctetCounter,
  type ReceivedAccounting,
} from '#libs/domain';
import { type Columns, insert, numberOrNull, run, type Timestamp } from '../sql/parameters';

interface Fingerprinted {
  record: ReceivedAccounting;
  fingerprint: string;
}

const COLUMNS: Columns<Fingerprinted> = {
  at: ['timestamptz', ({ record }) => record.at],
  received_at: ['timestamptz', ({ record }) => record.receivedAt],
  nas_time: ['timestamptz', ({ record }) => record.nasTime],
  fingerprint: ['bigint', ({ fingerprint }) => fingerprint],
  session_seconds: ['bigint', ({ record }) => record.sessionSeconds],
  device_id: ['integer', ({ record }) => record.deviceId],
  child: ['boolean', ({ record }) => record.child],
  nas: ['text', ({ record }) => record.nas],
  session_id: ['text', ({ record }) => record.sessionId],
  status: ['text', ({ record }) => record.status],
  time_source: ['text', ({ record }) => record.timeSource],
  upload_bytes: ['numeric', ({ record }) => record.upload?.total ?? null],
  upload_wraps_at: ['numeric', ({ record }) => record.upload?.wrapsAt ?? null],
  download_bytes: ['numeric', ({ record }) => record.download?.total ?? null],
  download_wraps_at: ['numeric', ({ record }) => record.download?.wrapsAt ?? null],
  addresses: ['jsonb', ({ record }) => JSON.stringify(record.addresses)],
  details: ['jsonb', ({ record }) => JSON.stringify(record.details)],
  attributes: ['bytea', ({ record }) => `\\x${Buffer.from(record.attributes, 'base64').toString('hex')}`],
};

/** Returns those that were not stored before. */
export async function keepRecords(
  manager: EntityManager,
  records: readonly ReceivedAccounting[],
): Promise<AccountingRecord[]> {
  const rows = records.map((record) => ({ record, fingerprint: String(accountingFingerprint(record)) }));
  const inserted = await insert<Fingerprinted, { fingerprint: string }>(
    manager,
    'accounting_records',
    COLUMNS,
    rows,
    'ON CONFLICT DO NOTHING RETURNING fingerprint',
  );
  const fresh = new Set(inserted.map(({ fingerprint }) => fingerprint));
  return rows.filter(({ fingerprint }) => fresh.delete(fingerprint)).map(({ record }) => record);
}

export interface Replay {
  nas: string;
  sessionId: string;
  since: number;
}

interface RecordRow extends Omit<AccountingRecord, 'at' | 'sessionSeconds' | 'upload' | 'download'> {
  at: Timestamp;
  sessionSeconds: string | null;
  upload: OctetCounter | { total: null };
  download: OctetCounter | { total: null };
}

export async function recordsSince(
  manager: EntityManager,
  replays: readonly Replay[],
): Promise<AccountingRecord[]> {
  if (replays.length === 0) return [];
  const columns: Columns<Replay> = {
    nas: ['text', (replay) => replay.nas],
    session_id: ['text', (replay) => replay.sessionId],
    since: ['timestamptz', (replay) => replay.since],
  };
  const counter = (side: string): string =>
    `json_build_object('total', r.${side}_bytes::text, 'wrapsAt', r.${side}_wraps_at::text) AS ${side}`;
  const rows = await run<RecordRow>(
    manager,
    (p) => `SELECT r.* FROM ${p.table('replay', columns, replays)}, LATERAL (
      SELECT r.device_id AS "deviceId", r.nas, r.session_id AS "sessionId", r.status, r.at, r.time_source AS "timeSource",
        r.session_seconds AS "sessionSeconds", r.addresses, r.child, r.details, ${counter('upload')}, ${counter('download')}
      FROM accounting_records r
      WHERE r.nas = replay.nas AND r.session_id = replay.session_id AND r.at >= replay.since
        AND r.at >= ${p.time(earliestOf(replays.map(({ since }) => since)))}
      OFFSET 0
    ) r`,
  );
  return rows.map((row) => ({
    ...row,
    at: Number(row.at),
    sessionSeconds: numberOrNull(row.sessionSeconds),
    upload: row.upload.total === null ? null : row.upload,
    download: row.download.total === null ? null : row.download,
  }));
}
