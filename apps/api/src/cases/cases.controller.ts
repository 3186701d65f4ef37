import { Body, Controller, Get, HttpCode, Param, Patch, Post, Query } from '@nestjs/common';
import { ApiCreatedResponse, ApiOkResponse, ApiOperation, ApiTags } from '@nestjs/swagger';
import { AnswerChanges, Cases } from '#libs/database';
import { Caller, type Principal, Requires, RequiresAny } from '../access/rules';
import { AuditedChange, type AuditOptions } from '../audit/audited';
import { presentPage } from '../http/paging';
import { found, NumberId } from '../http/path-id';
import { ApiProblems } from '../http/problem.dto';
import { Refusal } from '../http/refusal';
import { CaseChange, CaseFilters, CaseItem, CaseList, NewCase, presentCase, Review } from './cases.dto';

const OF_CASE: AuditOptions<CaseItem> = { reference: ({ reference }) => reference };

@ApiTags('Cases')
@ApiProblems()
@Controller('api/v1/cases')
export class CasesController {
  constructor(
    private readonly cases: Cases,
    private readonly changes: AnswerChanges,
  ) {}

  @Get()
  @RequiresAny('cases.read', 'cases.manage')
  @ApiOperation({ summary: 'Cases, the latest first' })
  @ApiOkResponse({ type: CaseList })
  async list(@Query() { cursor, limit, ...filter }: CaseFilters): Promise<CaseList> {
    return presentPage(await this.cases.list(filter, cursor ?? null, limit), presentCase);
  }

  @Post()
  @Requires('cases.manage')
  @AuditedChange('cases.open')
  @ApiOperation({ summary: 'Open a case. It gathers all that carries its reference, from before now too' })
  @ApiCreatedResponse({ type: CaseItem })
  async open(
    @Caller() { username }: Principal,
    @Body() { reference, ...details }: NewCase,
  ): Promise<CaseItem> {
    const opened = await this.cases.open(reference, details, username);
    if (!opened) throw new Refusal(409, 'Another case has this reference.', { field: 'reference' });
    return presentCase(opened);
  }

  @Get(':id')
  @RequiresAny('cases.read', 'cases.manage')
  @ApiOperation({ summary: 'One case' })
  @ApiOkResponse({ type: CaseItem })
  async read(@Param() { id }: NumberId): Promise<CaseItem> {
    return presentCase(found(await this.cases.withId(id), 'case'));
  }

  @Patch(':id')
  @Requires('cases.manage')
  @AuditedChange('cases.change', OF_CASE)
  @ApiOperation({ summary: 'Change, close or reopen a case' })
  @ApiOkResponse({ type: CaseItem })
  async change(
    @Caller() { username }: Principal,
    @Param() { id }: NumberId,
    @Body() change: CaseChange,
  ): Promise<CaseItem> {
    return presentCase(found(await this.cases.change(id, change, username), 'case'));
  }

  @Post(':id/review')
  @HttpCode(200)
  @Requires('cases.read', 'cases.manage')
  @AuditedChange('cases.review', OF_CASE)
  @ApiOperation({ summary: 'Say what was done about the changed answers, which clears the flag' })
  @ApiOkResponse({ type: CaseItem })
  async review(
    @Caller() { username }: Principal,
    @Param() { id }: NumberId,
    @Body() { through, note }: Review,
  ): Promise<CaseItem> {
    await this.changes.review(id, through, username, note);
    return this.read({ id });
  }
}
