import { Module } from '@nestjs/common';
import { CqrsModule } from '@nestjs/cqrs';
import { BatchQueue } from '#libs/queue';
import { AccountingController } from './accounting.controller';
import { SubmitAccountingHandler } from './submit-accounting';

@Module({
  imports: [CqrsModule],
  controllers: [AccountingController],
  providers: [BatchQueue, SubmitAccountingHandler],
})
export class AccountingModule {}
