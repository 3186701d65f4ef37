import { z } from 'zod';
import type { IssuedReport } from '#libs/database';
import { dto } from '../http/dto';
import { listOf } from '../http/paging';
import { uuid } from '../http/path-id';
import { instant } from '../http/validation';

const format = z.enum(['pdf', 'json']);
const discloses = z
  .enum(['nobody', 'subscriber', 'customer'])
  .describe(
    'The most that it says of the holder: nothing, the account and its session, or customer details too.',
  );

export class ReportOrder extends dto(
  z.strictObject({
    lookupId: uuid.describe("The id of a look-up's answer."),
    format: format.default('pdf'),
    discloses: discloses
      .optional()
      .describe(
        '`nobody` is for an abuse reporter. By default `customer` with customers.read, and else `subscriber`.',
      ),
  }),
) {}

const report = z.object({
  id: uuid,
  lookupId: uuid,
  caseId: z.int().nullable(),
  reference: z.string().nullable(),
  format,
  discloses,
  fileName: z.string(),
  bytes: z.int(),
  sha256: z.string().describe('Of the file, in hexadecimal.'),
  keyFingerprint: z.string(),
  issuedAt: instant,
  issuedBy: z.string(),
  outdated: z.boolean().describe("Its case has since been flagged for its answer or its customer's details."),
});

export class ReportItem extends dto(report) {}
export class ReportList extends dto(listOf(report)) {}

export class SigningKeyList extends dto(
  listOf(
    z.object({
      publicKey: z.string().describe('Ed25519, as PEM.'),
      fingerprint: z.string().describe('The SHA-256 of its DER, in hexadecimal.'),
      createdAt: instant,
    }),
  ),
) {}

export const fileNameOf = ({ issuedAt, id, format }: IssuedReport): string =>
  `evidence-${issuedAt.toISOString().slice(0, 10)}-${id.slice(0, 8)}.${format}`;

export const presentReport = (issued: IssuedReport): ReportItem => ({
  ...issued,
  fileName: fileNameOf(issued),
  issuedAt: issued.issuedAt.toISOString(),
});
