import { Body, Controller, Get, Param, Post, Query, StreamableFile } from '@nestjs/common';
import { CommandBus } from '@nestjs/cqrs';
import { ApiCreatedResponse, ApiOkResponse, ApiOperation, ApiTags } from '@nestjs/swagger';
import { Vault } from '#libs/config';
import { type IssuedReport, IssuedReports, SigningKeys } from '#libs/database';
import { fingerprintOf, newSigningKey, REPORT_FORMATS } from '#libs/evidence';
import { requireHeld } from '../access/principal';
import { Caller, type Principal, Requires, RequiresAny } from '../access/rules';
import { AuditedRead } from '../audit/audited';
import { presentShortList, ShortListPaging } from '../http/paging';
import { found, Uuid } from '../http/path-id';
import { ApiProblems } from '../http/problem.dto';
import { fileNameOf, presentReport, ReportItem, ReportOrder, SigningKeyList } from './evidence.dto';
import { IssueReport, mayRead } from './issue-report';

class ReportDownload extends StreamableFile {
  constructor(
    readonly report: IssuedReport,
    file: Buffer,
  ) {
    super(file, {
      type: REPORT_FORMATS[report.format],
      disposition: `attachment; filename="${fileNameOf(report)}"`,
    });
  }
}

const BINARY = { schema: { type: 'string', format: 'binary' } };

@ApiTags('Cases')
@ApiProblems()
@Controller('api/v1/evidence')
export class EvidenceController {
  constructor(
    private readonly commands: CommandBus,
    private readonly reports: IssuedReports,
    private readonly keys: SigningKeys,
    private readonly vault: Vault,
  ) {}

  // Not an audited change: it searches the records, and must not hold a transaction meanwhile.
  @Post('reports')
  @Requires('evidence.issue')
  @AuditedRead<ReportItem>('evidence.issue', {
    details: ({ sha256, discloses }) => ({ sha256, discloses }),
    reference: ({ reference }) => reference,
  })
  @ApiOperation({ summary: 'Issue the signed report of an answer, as it was given' })
  @ApiCreatedResponse({ type: ReportItem })
  async issue(@Caller() caller: Principal, @Body() order: ReportOrder): Promise<ReportItem> {
    return presentReport(await this.commands.execute(new IssueReport(caller, order)));
  }

  @Get('reports/:id/file')
  @Requires('evidence.issue')
  @AuditedRead<ReportDownload>('evidence.download', {
    details: ({ report: { sha256 } }) => ({ sha256 }),
    reference: ({ report }) => report.reference,
  })
  @ApiOperation({ summary: "A report's file, the same bytes every time" })
  @ApiOkResponse({ content: Object.fromEntries(Object.values(REPORT_FORMATS).map((type) => [type, BINARY])) })
  async download(@Caller() caller: Principal, @Param() { id }: Uuid): Promise<ReportDownload> {
    const kept = await this.reports.withFile(id);
    const { file, ...report } = found(kept && mayRead(caller, kept.issuedBy) && kept, 'report');
    if (report.discloses === 'customer') requireHeld(caller, ['customers.read'], 'This report needs');
    return new ReportDownload(report, file);
  }

  @Get('keys')
  @RequiresAny('evidence.issue', 'cases.read')
  @ApiOperation({ summary: "The installation's public keys. The first signs new reports" })
  @ApiOkResponse({ type: SigningKeyList })
  async publicKeys(@Query() paging: ShortListPaging): Promise<SigningKeyList> {
    const keys = await this.keys.all(() => newSigningKey(this.vault));
    return presentShortList(keys, paging, ({ publicKey, createdAt }) => ({
      publicKey,
      fingerprint: fingerprintOf(publicKey),
      createdAt: createdAt.toISOString(),
    }));
  }
}
