import { Module } from '@nestjs/common';
import { CqrsModule } from '@nestjs/cqrs';
import { AnswersModule } from '#libs/answers';
import { DatabaseModule } from '#libs/database';
import { EvidenceController } from '../evidence/evidence.controller';
import { IssueReportHandler } from '../evidence/issue-report';
import { ReportedCustomers } from '../evidence/reported-customers';
import { CaseContentsController } from './case-contents.controller';
import { CaseWatch } from './case-watch';
import { CasesController } from './cases.controller';

@Module({
  imports: [AnswersModule, CqrsModule, DatabaseModule],
  controllers: [CasesController, CaseContentsController, EvidenceController],
  providers: [CaseWatch, IssueReportHandler, ReportedCustomers],
})
export class CasesModule {}
