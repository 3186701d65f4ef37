import {
  Body,
  ConflictException,
  Controller,
  Delete,
  Get,
  HttpCode,
  Param,
  Post,
  Query,
  UploadedFile,
} from '@nestjs/common';
import { CommandBus } from '@nestjs/cqrs';
import {
  ApiCreatedResponse,
  ApiNoContentResponse,
  ApiOkResponse,
  ApiOperation,
  ApiTags,
} from '@nestjs/swagger';
import { type BulkLookup, BulkLookups, Cases } from '#libs/database';
import { FORMATS } from '#libs/table-files';
import { Caller, type Principal, Requires } from '../access/rules';
import { AuditedChange, AuditedRead, type AuditOptions } from '../audit/audited';
import { ClientLeaves } from '../http/client-leaves';
import { presentPage } from '../http/paging';
import { found, Uuid } from '../http/path-id';
import { ApiProblems } from '../http/problem.dto';
import { Upload } from '../http/upload';
import { BulkResults, type ResultStream } from './bulk-results';
import {
  BulkForm,
  BulkJob,
  BulkJobList,
  BulkPaging,
  BulkPreview,
  BulkResult,
  presentBulk,
  ResultFormat,
  RowPaging,
} from './bulk.dto';
import { previewBulk } from './preview-bulk';
import { StartBulk } from './start-bulk';

const OF_RESULT: AuditOptions<ResultStream> = {
  reference: ({ bulk }) => bulk.file.reading.reference ?? null,
};
const BINARY = { schema: { type: 'string', format: 'binary' } };

/** Nest would leave the stream waiting for a client that has gone. */
function until(left: AbortSignal, result: ResultStream): ResultStream {
  left.throwIfAborted();
  left.addEventListener('abort', () => result.getStream().destroy());
  return result;
}

@ApiTags('Look-up')
@ApiProblems()
@Controller('api/v1/lookups/bulk')
export class BulkController {
  constructor(
    private readonly commands: CommandBus,
    private readonly bulks: BulkLookups,
    private readonly results: BulkResults,
    private readonly cases: Cases,
  ) {}

  @Post()
  @Requires('lookups.run')
  @Upload()
  @AuditedChange<BulkJob>('lookup.bulk', { details: ({ sha256 }) => ({ sha256 }) })
  @ApiOperation({ summary: 'Look up every row of a CSV or Excel file' })
  @ApiCreatedResponse({ type: BulkJob })
  async start(
    @Caller() caller: Principal,
    @UploadedFile() file: Express.Multer.File,
    @Body() form: BulkForm,
  ): Promise<BulkJob> {
    return presentBulk(await this.commands.execute(new StartBulk(caller, file, form)));
  }

  @Post('preview')
  @HttpCode(200)
  @Requires('lookups.run')
  @Upload()
  @AuditedRead('lookup.bulk-preview')
  @ApiOperation({ summary: 'How would this file be read? Nothing is looked up' })
  @ApiOkResponse({ type: BulkPreview })
  preview(@UploadedFile() file: Express.Multer.File, @Body() form: BulkForm): Promise<BulkPreview> {
    return previewBulk(file.buffer, form);
  }

  @Get()
  @Requires('lookups.run')
  @ApiOperation({ summary: "The caller's own files and their progress, latest first" })
  @ApiOkResponse({ type: BulkJobList })
  async list(@Caller() { userId }: Principal, @Query() { cursor, limit }: BulkPaging): Promise<BulkJobList> {
    return presentPage(await this.bulks.list(userId, cursor ?? null, limit), presentBulk);
  }

  @Get(':id')
  @Requires('lookups.run')
  @AuditedRead('lookup.bulk-read', OF_RESULT)
  @ApiOperation({ summary: "A file's progress and, once it has ended, each row's answer or error" })
  @ApiOkResponse({ type: BulkResult })
  async read(
    @Caller() caller: Principal,
    @Param() { id }: Uuid,
    @Query() paging: RowPaging,
    @ClientLeaves() left: AbortSignal,
  ): Promise<ResultStream> {
    return until(left, await this.results.asJson(await this.own(caller, id), paging));
  }

  @Get(':id/file')
  @Requires('lookups.run', 'exports.run')
  @AuditedRead('lookup.bulk-download', OF_RESULT)
  @ApiOperation({ summary: "The requester's rows and columns, with the verdicts added" })
  @ApiOkResponse({ content: Object.fromEntries(Object.values(FORMATS).map((type) => [type, BINARY])) })
  async download(
    @Caller() caller: Principal,
    @Param() { id }: Uuid,
    @Query() { format }: ResultFormat,
    @ClientLeaves() left: AbortSignal,
  ): Promise<ResultStream> {
    return until(left, this.results.asFile(await this.own(caller, id), format));
  }

  @Post(':id/cancel')
  @HttpCode(200)
  @Requires('lookups.run')
  @AuditedChange<BulkJob>('lookup.bulk-cancel', {
    count: (job) => job.answered,
    reference: (job) => job.reference,
  })
  @ApiOperation({ summary: 'Stop it. The rows that are answered keep their answers' })
  @ApiOkResponse({ type: BulkJob })
  async cancel(@Caller() caller: Principal, @Param() { id }: Uuid): Promise<BulkJob> {
    await this.own(caller, id);
    const cancelled = await this.bulks.stop(id, 'cancelled', `Cancelled by ${caller.username}.`);
    if (!cancelled) throw new ConflictException('This bulk look-up has ended already.');
    return presentBulk(cancelled);
  }

  @Delete(':id')
  @HttpCode(204)
  @Requires('lookups.run')
  @AuditedChange<BulkJob>('lookup.bulk-delete', { reference: (job) => job.reference })
  @ApiOperation({
    summary: "Delete the requester's rows, unless a case keeps them. The answers stay on record",
  })
  @ApiNoContentResponse()
  async remove(@Caller() caller: Principal, @Param() { id }: Uuid): Promise<BulkJob> {
    const job = presentBulk(await this.own(caller, id));
    if (await this.cases.withReference(job.reference ?? ''))
      throw new ConflictException(
        `This file is part of case ${job.reference}, and is kept as long as that is.`,
      );
    await this.bulks.remove(id);
    return job;
  }

  private async own({ userId }: Principal, id: string): Promise<BulkLookup> {
    return found(await this.bulks.ownedBy(userId, id), 'bulk look-up');
  }
}
