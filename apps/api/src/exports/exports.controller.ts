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
  Res,
} from '@nestjs/common';
import { CommandBus, QueryBus } from '@nestjs/cqrs';
import {
  ApiCreatedResponse,
  ApiGoneResponse,
  ApiNoContentResponse,
  ApiOkResponse,
  ApiOperation,
  ApiTags,
} from '@nestjs/swagger';
import type { Response } from 'express';
import { afterCommit, Cases, type ExportRecord, Exports } from '#libs/database';
import { FORMATS } from '#libs/table-files';
import { requireHeld } from '../access/principal';
import { Caller, type Principal, Requires, RequiresAny } from '../access/rules';
import { AuditedChange, AuditedRead } from '../audit/audited';
import { presentPage } from '../http/paging';
import { Uuid } from '../http/path-id';
import { ApiProblems } from '../http/problem.dto';
import { type Download, DownloadExport } from './download-export';
import { ExportStore } from './export-store';
import {
  ExportFilters,
  ExportJob,
  ExportKindList,
  ExportList,
  NewExport,
  presentExport,
} from './exports.dto';
import { FindExport } from './find-export';
import { KIND_NAMES, KINDS } from './kinds/kinds';
import { StartExport } from './start-export';

const OwnerOrManager = (): MethodDecorator => RequiresAny('exports.run', 'exports.manage');

const BINARY = { schema: { type: 'string', format: 'binary' } };

@ApiTags('Exports')
@ApiProblems()
@Controller('api/v1/exports')
export class ExportsController {
  constructor(
    private readonly commands: CommandBus,
    private readonly queries: QueryBus,
    private readonly records: Exports,
    private readonly store: ExportStore,
    private readonly cases: Cases,
  ) {}

  @Post()
  @Requires('exports.run')
  @AuditedChange<ExportJob>('exports.create', { count: () => null, reference: (job) => job.reference })
  @ApiOperation({ summary: 'Queue an export of what the caller may see' })
  @ApiCreatedResponse({ type: ExportJob })
  async create(@Caller() caller: Principal, @Body() order: NewExport): Promise<ExportJob> {
    return presentExport(await this.commands.execute(new StartExport(caller, order)));
  }

  @Get()
  @OwnerOrManager()
  @ApiOperation({ summary: 'The history of exports, latest first' })
  @ApiOkResponse({ type: ExportList })
  async list(
    @Caller() caller: Principal,
    @Query() { owner, cursor, limit }: ExportFilters,
  ): Promise<ExportList> {
    if (owner === 'anyone') requireHeld(caller, ['exports.manage'], "Listing everyone's exports needs");
    const userId = owner === 'me' ? caller.userId : undefined;
    return presentPage(await this.records.list(userId, cursor ?? null, limit), presentExport);
  }

  @Get('kinds')
  @Requires('exports.run')
  @ApiOperation({ summary: 'What the caller may export, with the columns' })
  @ApiOkResponse({ type: ExportKindList })
  kinds(@Caller() caller: Principal): ExportKindList {
    const allowed = KIND_NAMES.filter((kind) =>
      KINDS[kind].permissions({}).every((needed) => caller.permissions.has(needed)),
    );
    const items = allowed.map((kind) => ({ kind, title: KINDS[kind].title, columns: KINDS[kind].columns }));
    return { items, nextCursor: null };
  }

  @Get(':id')
  @OwnerOrManager()
  @ApiOperation({ summary: "An export's status and progress" })
  @ApiOkResponse({ type: ExportJob })
  async read(@Caller() caller: Principal, @Param() { id }: Uuid): Promise<ExportJob> {
    return presentExport(await this.queries.execute(new FindExport(caller, id)));
  }

  @Get(':id/file')
  @OwnerOrManager()
  @AuditedRead<Download>('exports.download', {
    count: ({ record }) => record.rows,
    reference: ({ record }) => record.reference,
    details: ({ record: { kind, format, filter, layout, sha256, username } }) => ({
      kind,
      format,
      filter,
      layout: layout?.name,
      sha256,
      owner: username,
    }),
  })
  @ApiOperation({ summary: 'Download the file. Needs the permission to see its kind too' })
  @ApiOkResponse({ content: Object.fromEntries(Object.values(FORMATS).map((type) => [type, BINARY])) })
  @ApiGoneResponse({ description: 'It has expired.' })
  async download(
    @Caller() caller: Principal,
    @Param() { id }: Uuid,
    @Res({ passthrough: true }) response: Response,
  ): Promise<Download> {
    const record = await this.queries.execute(new FindExport(caller, id));
    const download = await this.queries.execute(new DownloadExport(caller, record));
    // Nest would leave the file open if the client went away, or the audit entry failed.
    const close = (): void => void download.getStream().destroy();
    if (response.closed) close();
    else response.once('close', close);
    return download;
  }

  @Post(':id/cancel')
  @HttpCode(200)
  @OwnerOrManager()
  @AuditedChange<ExportJob>('exports.cancel', { count: () => null, reference: (job) => job.reference })
  @ApiOperation({ summary: 'Stop an export that is queued or running' })
  @ApiOkResponse({ type: ExportJob })
  async cancel(@Caller() caller: Principal, @Param() { id }: Uuid): Promise<ExportJob> {
    await this.queries.execute(new FindExport(caller, id));
    const cancelled = await this.records.cancel(id, `Cancelled by ${caller.username}.`);
    if (!cancelled) throw new ConflictException('This export has ended already.');
    return presentExport(cancelled);
  }

  @Delete(':id')
  @HttpCode(204)
  @OwnerOrManager()
  @AuditedChange<ExportRecord>('exports.delete', {
    count: () => null,
    reference: (record) => record.reference,
  })
  @ApiOperation({ summary: "Delete an export and its file. A case keeps the file's line and hash" })
  @ApiNoContentResponse()
  async remove(@Caller() caller: Principal, @Param() { id }: Uuid): Promise<ExportRecord> {
    const record = await this.queries.execute(new FindExport(caller, id));
    const isOnRecord = record.state === 'done' && (await this.cases.withReference(record.reference ?? ''));
    await (isOnRecord ? this.records.expire(id) : this.records.remove(id));
    await afterCommit(() => this.store.remove(record));
    return record;
  }
}
