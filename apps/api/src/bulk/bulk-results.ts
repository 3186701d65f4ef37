import { PassThrough, Readable } from 'node:stream';
import { ConflictException, Injectable, StreamableFile } from '@nestjs/common';
import type { Answer } from '#libs/answers';
import { cellsOf, layoutOf, notesOf } from '#libs/bulk';
import { type BulkLookup, type BulkRow, BulkRows } from '#libs/database';
import { iso, messageOf } from '#libs/domain';
import { warnOccasionally } from '#libs/telemetry';
import { type Format, FORMATS, writerOf } from '#libs/table-files';
import { presentPage } from '../http/paging';
import { type BulkItem, type BulkResult, presentBulk, type RowPaging } from './bulk.dto';

const STREAMED_PAGE = 200;

const hasEnded = ({ finishedAt }: BulkLookup): boolean => finishedAt !== null;

const itemOf = ({ number, answer, error }: BulkRow<Answer>): BulkItem =>
  answer ? { ...answer, row: number } : { row: number, error: error ?? '' };

/** Rows on their way to the client, with what the audit trail says of them. */
export class ResultStream extends StreamableFile {
  constructor(
    readonly bulk: BulkLookup,
    readonly rows: number,
    stream: Readable,
    headers: { type: string; disposition?: string },
  ) {
    super(stream, headers);
    // Nest would end the response, and a part would pass for the whole.
    this.setErrorHandler((_, response) => (response as unknown as PassThrough).destroy());
    this.setErrorLogger((error) =>
      warnOccasionally('bulk result', `A result broke off: ${messageOf(error)}`),
    );
  }
}

@Injectable()
export class BulkResults {
  constructor(private readonly rows: BulkRows) {}

  async asJson(bulk: BulkLookup, { limit, cursor }: RowPaging): Promise<ResultStream> {
    const first = hasEnded(bulk) ? Math.min(cursor?.at ?? 0, bulk.file.rows) : bulk.file.rows;
    const headers = { type: 'application/json; charset=utf-8' };
    if (limit === undefined) {
      const all = Readable.from(this.json(bulk, first), { objectMode: false });
      return new ResultStream(bulk, bulk.file.rows - first, all, headers);
    }
    const items = await this.page(bulk, first, limit);
    const next = first + items.length < bulk.file.rows ? { at: first + items.length, tie: 'row' } : null;
    const result: BulkResult = { ...presentBulk(bulk), ...presentPage({ items, next }, itemOf) };
    return new ResultStream(bulk, items.length, Readable.from(JSON.stringify(result)), headers);
  }

  asFile(bulk: BulkLookup, format: Format): ResultStream {
    if (!hasEnded(bulk)) throw new ConflictException('This bulk look-up has not ended yet.');
    const output = new PassThrough();
    // Only once the audit entry is written and the response reads it.
    output.once('resume', () => {
      this.write(bulk, format, output).catch((error: Error) => output.destroy(error));
    });
    const name = `answers-${iso(bulk.createdAt).slice(0, 10)}-${bulk.id.slice(0, 8)}.${format}`;
    return new ResultStream(bulk, bulk.file.rows, output, {
      type: FORMATS[format],
      disposition: `attachment; filename="${name}"`,
    });
  }

  private async write(bulk: BulkLookup, format: Format, output: PassThrough): Promise<void> {
    const file = new (await writerOf(format))(output, layoutOf(bulk));
    for await (const rows of this.pages(bulk, 0)) await file.add(rows.map((row) => cellsOf(bulk, row)));
    await file.finish(notesOf(bulk));
  }

  private async *json(bulk: BulkLookup, first: number): AsyncGenerator<string> {
    yield JSON.stringify({ ...presentBulk(bulk), nextCursor: null, items: [] }).slice(0, -']}'.length);
    let separator = '';
    for await (const rows of this.pages(bulk, first)) {
      yield separator + rows.map((row) => JSON.stringify(itemOf(row))).join();
      separator = ',';
    }
    yield ']}';
  }

  private async *pages(bulk: BulkLookup, first: number): AsyncGenerator<BulkRow<Answer>[]> {
    for (let next = first; next < bulk.file.rows;) {
      const rows = await this.page(bulk, next, STREAMED_PAGE);
      if (rows.length === 0) throw new Error('The bulk look-up was deleted meanwhile.');
      yield rows;
      next += rows.length;
    }
  }

  /** Every row has an answer or an error. */
  private async page(bulk: BulkLookup, first: number, limit: number): Promise<BulkRow<Answer>[]> {
    const missing = ({ position }: BulkRow): string =>
      position < bulk.answered ? 'The answer is no longer kept.' : `Not looked up. ${bulk.error}`;
    const rows = await this.rows.page<Answer>(bulk.id, first, limit);
    return rows.map((row) => (row.answer ? row : { ...row, error: row.error ?? missing(row) }));
  }
}
