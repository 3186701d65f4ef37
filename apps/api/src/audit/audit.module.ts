import { Module } from '@nestjs/common';
import { CqrsModule } from '@nestjs/cqrs';
import { DatabaseModule } from '#libs/database';
import { SearchModule } from '../search/search.module';
import { AuditController } from './audit.controller';
import { SearchAuditHandler } from './search-audit';

@Module({
  imports: [CqrsModule, DatabaseModule, SearchModule],
  controllers: [AuditController],
  providers: [SearchAuditHandler],
})
export class AuditModule {}
