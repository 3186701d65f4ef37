import { Module } from '@nestjs/common';
import { CqrsModule } from '@nestjs/cqrs';
import { DatabaseModule } from '#libs/database';
import { LiveRecords } from '#libs/live-state';
import { ReadCoverageHandler } from './coverage/coverage-calendar';
import { AnswerChecker } from './kept/answer-checker';
import { FindLeadHandler } from './lookup/find-lead';
import { LookUpHandler } from './lookup/look-up';
import { LookUpManyHandler } from './lookup/look-up-many';
import { ReadPortTimelineHandler } from './lookup/port-timeline';
import { SearchConnectionsHandler } from './search/search-connections';
import { SearchSessionsHandler } from './search/search-sessions';
import { DescribeSubscriberHandler } from './summaries/describe-subscriber';
import { SummariseHandler } from './summaries/summarise';
import { TabulateSummaryHandler } from './summaries/tabulate-summary';

@Module({
  imports: [CqrsModule, DatabaseModule],
  providers: [
    AnswerChecker,
    FindLeadHandler,
    LiveRecords,
    LookUpHandler,
    LookUpManyHandler,
    ReadCoverageHandler,
    ReadPortTimelineHandler,
    SearchConnectionsHandler,
    SearchSessionsHandler,
    DescribeSubscriberHandler,
    SummariseHandler,
    TabulateSummaryHandler,
  ],
  exports: [AnswerChecker],
})
export class AnswersModule {}
