import { Injectable } from '@nestjs/common';
import { DataSource } from 'typeorm';
import { managerOf } from '../sql/changing';
import { type Page, pageOf, type Position } from '../sql/page';
import { type Parameters, run } from '../sql/parameters';

export interface IssuedReport {
  id: string;
  lookupId: string;
  caseId: number | null;
  reference: string | null;
  format: 'pdf' | 'json';
  /** The most that it says of the holder. */
  discloses: 'nobody' | 'subscriber' | 'customer';
  issuedAt: Date;
  issuedBy: string;
  keyFingerprint: string;
  sha256: string;
  bytes: number;
  /** Its answer or its customer details were found to have changed after it was issued. */
  outdated: boolean;
}

const OUTDATED = `EXISTS (SELECT FROM answer_changes a WHERE a.lookup_id = r.lookup_id
  AND coalesce(a.report_id = r.id, a.found_at > r.issued_at))`;

/** Evidence reports, each with the very file that was handed out. */
@Injectable()
export class IssuedReports {
  constructor(private readonly database: DataSource) {}

  async add(report: IssuedReport, file: Buffer, customerDigest: string | null): Promise<void> {
    const { id, lookupId, caseId, format, discloses, issuedAt, issuedBy, keyFingerprint, sha256 } = report;
    await managerOf(this.database).query(
      `INSERT INTO evidence_reports (id, lookup_id, case_id, format, discloses, issued_at, issued_by, key_fingerprint, sha256, file,
         customer_digest)
       VALUES ($1, $2, $3, $4, $5, $6, $7, $8, $9, $10, $11)`,
      [
        id,
        lookupId,
        caseId,
        format,
        discloses,
        issuedAt,
        issuedBy,
        keyFingerprint,
        sha256,
        file,
        customerDigest,
      ],
    );
  }

  async withFile(id: string): Promise<(IssuedReport & { file: Buffer }) | undefined> {
    return (await this.select<{ file: Buffer }>((p) => `id = ${p.add(id, 'uuid')}`, ', file'))[0];
  }

  /** Those of a case that gave customer details, and have not been flagged for them. */
  withCustomers(caseId: number): Promise<(IssuedReport & { customerDigest: string })[]> {
    return this.select(
      (p) => `case_id = ${p.add(caseId, 'integer')} AND customer_digest IS NOT NULL
        AND NOT EXISTS (SELECT FROM answer_changes WHERE report_id = r.id)`,
      ', customer_digest AS "customerDigest"',
    );
  }

  /** The latest first. */
  async ofCase(caseId: number, after: Position | null, limit: number): Promise<Page<IssuedReport>> {
    const found = await this.select((p) => {
      const page = after ? `(issued_at, id) < (${p.time(after.at)}, ${p.add(after.tie, 'uuid')})` : 'true';
      return `case_id = ${p.add(caseId, 'integer')} AND ${page} ORDER BY issued_at DESC, id DESC LIMIT ${limit + 1}`;
    });
    return pageOf(found, limit, ({ issuedAt, id }) => ({ at: Number(issuedAt), tie: id }));
  }

  private select<More>(where: (p: Parameters) => string, more = ''): Promise<(IssuedReport & More)[]> {
    return run(
      managerOf(this.database),
      (
        p,
      ) => `SELECT id, lookup_id AS "lookupId", case_id AS "caseId", format, discloses, issued_at AS "issuedAt",
          issued_by AS "issuedBy", key_fingerprint AS "keyFingerprint", sha256, length(file) AS bytes,
          (SELECT reference FROM lookups WHERE lookups.id = lookup_id), ${OUTDATED} AS outdated ${more}
        FROM evidence_reports r WHERE ${where(p)}`,
    );
  }
}
