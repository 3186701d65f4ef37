import type { EntityManager } from 'typeorm';
import { type AccountingRecord, around, SECOND, spanning } from '#libs/domain';
import { type Columns, run } from '../sql/parameters';

/** Two servers time a packet that has no Event-Timestamp a little apart. */
const SAME_MOMENT = 3 * SECOND;

const COLUMNS: Columns<[number, AccountingRecord]> = {
  place: ['integer', ([place]) => place],
  nas: ['text', ([, record]) => record.nas],
  session_id: ['text', ([, record]) => record.sessionId],
  status: ['text', ([, record]) => record.status],
  earliest: ['timestamptz', ([, record]) => record.at - SAME_MOMENT],
  latest: ['timestamptz', ([, record]) => record.at + SAME_MOMENT],
  seconds: ['bigint', ([, record]) => record.sessionSeconds],
  username: ['text', ([, record]) => record.details.username ?? null],
  port_blocks: ['text', ([, record]) => record.details.portBlocks ?? null],
  upload: ['numeric', ([, record]) => record.upload?.total ?? null],
  download: ['numeric', ([, record]) => record.download?.total ?? null],
  addresses: ['jsonb', ([, record]) => JSON.stringify(record.addresses)],
};

/**
 * Leaves out the records that a stored one already tells. A copy that went through another server, or through its
 * table, has fewer details or another device, and so another fingerprint.
 */
export async function withoutRetold<Record extends AccountingRecord>(
  manager: EntityManager,
  records: readonly Record[],
): Promise<Record[]> {
  if (records.length === 0) return [];
  const { from, to } = spanning(records.map(({ at }) => around(at, SAME_MOMENT)));
  const rows = await run<{ place: number }>(
    manager,
    (p) => `SELECT place FROM ${p.table('copy', COLUMNS, [...records.entries()])}, LATERAL (
      SELECT FROM accounting_records r
      WHERE r.nas = copy.nas AND r.session_id = copy.session_id AND r.at BETWEEN copy.earliest AND copy.latest
        AND r.at BETWEEN ${p.time(from)} AND ${p.time(to)} AND r.status = copy.status AND r.status <> 'other'
        AND coalesce(r.session_seconds, 0) = coalesce(copy.seconds, 0)
        AND coalesce(r.upload_bytes, 0) = coalesce(copy.upload, 0)
        AND coalesce(r.download_bytes, 0) = coalesce(copy.download, 0)
        AND (copy.username IS NULL OR r.details ->> 'username' = copy.username)
        AND (copy.port_blocks IS NULL OR r.details ->> 'portBlocks' = copy.port_blocks)
        AND r.addresses || copy.addresses = r.addresses
      LIMIT 1
    ) stored`,
  );
  const retold = new Set(rows.map(({ place }) => place));
  return records.filter((_, place) => !retold.has(place));
}
