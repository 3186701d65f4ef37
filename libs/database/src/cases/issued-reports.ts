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
}

/** Evidence reports, each with the very file that was handed out. */
@Injectable()
export class IssuedReports {
  constructor(private readonly database: DataSource) {}

  async add(report: IssuedReport, file: Buffer): Promise<void> {
    const { id, lookupId, caseId, format, discloses, issuedAt, issuedBy, keyFingerprint, sha256 } = report;
    await managerOf(this.database).query(
      `INSERT INTO evidence_reports (id, lookup_id, case_id, format, discloses, issued_at, issued_by, key_fingerprint, sha256, file)
       VALUES ($1, $2, $3, $4, $5, $6, $7, $8, $9, $10)`,
      [id, lookupId, caseId, format, discloses, issuedAt, issuedBy, keyFingerprint, sha256, file],
    );
  }

  async withFile(id: string): Promise<(IssuedReport & { file: Buffer }) | undefined> {
    return (await this.select<{ file: Buffer }>((p) => `id = ${p.add(id, 'uuid')}`, ', file'))[0];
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
          (SELECT reference FROM lookups WHERE lookups.id = lookup_id) ${more}
        FROM evidence_reports WHERE ${where(p)}`,
    );
  }
}
