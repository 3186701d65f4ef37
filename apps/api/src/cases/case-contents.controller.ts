import { applyDecorators, Controller, Get, Param, Query, type Type } from '@nestjs/common';
import { ApiOkResponse, ApiOperation, ApiTags } from '@nestjs/swagger';
import { readKept } from '#libs/answers';
import {
  AnswerChanges,
  BulkLookups,
  type Case,
  Cases,
  Exports,
  IssuedReports,
  KeptAnswers,
  LegalHolds,
} from '#libs/database';
import { Requires } from '../access/rules';
import { AuditedRead } from '../audit/audited';
import { BulkJobList, presentBulk } from '../bulk/bulk.dto';
import { presentReport, ReportList } from '../evidence/evidence.dto';
import { ExportList, presentExport } from '../exports/exports.dto';
import { IdPaging, presentPage, presentShortList, ShortListPaging, UuidPaging } from '../http/paging';
import { found, NumberId, Uuid } from '../http/path-id';
import { ApiProblems } from '../http/problem.dto';
import { HoldList, presentHold } from '../storage/holds.dto';
import {
  AnswerChangeList,
  CaseLookupList,
  KeptLookup,
  presentChange,
  presentKept,
  presentSummary,
} from './case-contents.dto';

const Gathered = (what: string, summary: string, type: Type): MethodDecorator =>
  applyDecorators(
    Get(`cases/:id/${what}`),
    Requires('cases.read'),
    AuditedRead(`cases.${what}`),
    ApiOperation({ summary }),
    ApiOkResponse({ type }),
  );

@ApiTags('Cases')
@ApiProblems()
@Controller('api/v1')
export class CaseContentsController {
  constructor(
    private readonly cases: Cases,
    private readonly answers: KeptAnswers,
    private readonly changes: AnswerChanges,
    private readonly bulks: BulkLookups,
    private readonly exports: Exports,
    private readonly holds: LegalHolds,
    private readonly reports: IssuedReports,
  ) {}

  @Get('answers/:id')
  @Requires('cases.read')
  @AuditedRead<KeptLookup>('answers.read', { reference: ({ reference }) => reference })
  @ApiOperation({ summary: "A look-up's answer, as it was given" })
  @ApiOkResponse({ type: KeptLookup })
  async answer(@Param() { id }: Uuid): Promise<KeptLookup> {
    return presentKept(readKept(found(await this.answers.withId(id), 'answer')));
  }

  @Gathered(
    'lookups',
    "A case's look-ups, with the rows of its files and the sightings of its leads",
    CaseLookupList,
  )
  async lookups(@Param() { id }: NumberId, @Query() { cursor, limit }: UuidPaging): Promise<CaseLookupList> {
    const { reference } = await this.case(id);
    const items = await this.answers.ofCase(reference, 'DESC', cursor?.tie ?? null, limit);
    const tie = items.at(-1)?.id;
    const hasMore = tie !== undefined && (await this.answers.ofCase(reference, 'DESC', tie, 1)).length > 0;
    return presentPage({ items, next: hasMore ? { at: 0, tie } : null }, (row) =>
      presentSummary(readKept(row)),
    );
  }

  @Gathered('changes', "How later records have changed a case's answers, the latest first", AnswerChangeList)
  async changed(@Param() { id }: NumberId, @Query() { cursor, limit }: IdPaging): Promise<AnswerChangeList> {
    return presentPage(
      await this.changes.ofCase((await this.case(id)).id, cursor ?? null, limit),
      presentChange,
    );
  }

  @Gathered('reports', "A case's evidence reports, the latest first", ReportList)
  async issued(@Param() { id }: NumberId, @Query() { cursor, limit }: UuidPaging): Promise<ReportList> {
    return presentPage(
      await this.reports.ofCase((await this.case(id)).id, cursor ?? null, limit),
      presentReport,
    );
  }

  @Gathered('files', "A case's files of requests", BulkJobList)
  async files(@Param() { id }: NumberId, @Query() paging: ShortListPaging): Promise<BulkJobList> {
    return presentShortList(await this.bulks.ofCase((await this.case(id)).reference), paging, presentBulk);
  }

  @Gathered('exports', "A case's exports", ExportList)
  async exported(@Param() { id }: NumberId, @Query() paging: ShortListPaging): Promise<ExportList> {
    return presentShortList(
      await this.exports.ofCase((await this.case(id)).reference),
      paging,
      presentExport,
    );
  }

  @Gathered('holds', "A case's legal holds", HoldList)
  async held(@Param() { id }: NumberId, @Query() paging: ShortListPaging): Promise<HoldList> {
    return presentShortList(await this.holds.list((await this.case(id)).reference), paging, presentHold);
  }

  private async case(id: number): Promise<Case> {
    return found(await this.cases.withId(id), 'case');
  }
}
