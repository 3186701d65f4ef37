import { Module } from '@nestjs/common';
import { CqrsModule } from '@nestjs/cqrs';
import { DatabaseModule } from '#libs/database';
import { ReportClock } from './report-clock';
import { ReportsController } from './reports.controller';
import { SaveScheduleHandler } from './save-schedule';

@Module({
  imports: [CqrsModule, DatabaseModule],
  controllers: [ReportsController],
  providers: [ReportClock, SaveScheduleHandler],
})
export class ReportsModule {}
