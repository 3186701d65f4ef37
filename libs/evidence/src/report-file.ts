import type { KeyObject } from 'node:crypto';
import { pdfInThread } from './pdf/in-thread';
import type { Report } from './report';
import { signed } from './signature';

export const REPORT_FORMATS = { pdf: 'application/pdf', json: 'application/json' } as const;
export type ReportFormat = keyof typeof REPORT_FORMATS;

export async function reportFile(report: Report, format: ReportFormat, key: KeyObject): Promise<Buffer> {
  const json = signed(key, (signature) =>
    Buffer.from(`${JSON.stringify({ ...report, signature }, null, 2)}\n`),
  );
  if (format === 'json') return json;
  const pdf = await pdfInThread(report, json);
  // A comment after the trailer moves no object, so the file's offsets stay true.
  const end = pdf.lastIndexOf('startxref');
  return signed(key, (mark) =>
    Buffer.concat([pdf.subarray(0, end), Buffer.from(`%${mark}\n`), pdf.subarray(end)]),
  );
}
