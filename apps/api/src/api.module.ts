import { Module } from '@nestjs/common';
import { APP_FILTER, APP_PIPE } from '@nestjs/core';
import { CqrsModule } from '@nestjs/cqrs';
import { AnswersModule } from '#libs/answers';
import { DatabaseModule } from '#libs/database';
import { ActiveSessions, ShardWriter } from '#libs/live-state';
import { AccessModule } from './access/access.module';
import { AccountModule } from './account/account.module';
import { AccountingModule } from './accounting/accounting.module';
import { AlertsModule } from './alerts/alerts.module';
import { AssignmentsModule } from './assignments/assignments.module';
import { AuditModule } from './audit/audit.module';
import { BulkModule } from './bulk/bulk.module';
import { CasesModule } from './cases/cases.module';
import { CoverageController } from './coverage/coverage.controller';
import { CustomersModule } from './customers/customers.module';
import { DestinationsModule } from './destinations/destinations.module';
import { DevicesModule } from './devices/devices.module';
import { ExportsModule } from './exports/exports.module';
import { FormatsModule } from './formats/formats.module';
import { ProblemFilter } from './http/problem-filter';
import { ValidationPipe } from './http/validation';
import { LookupsController } from './lookups/lookups.controller';
import { NatRulesModule } from './nat-rules/nat-rules.module';
import { ReportsModule } from './reports/reports.module';
import { RolesModule } from './roles/roles.module';
import { SearchModule } from './search/search.module';
import { SettingsModule } from './settings/settings.module';
import { SignInModule } from './sign-in/sign-in.module';
import { HealthController } from './status/health.controller';
import { ReadStatusHandler } from './status/read-status';
import { StatusController } from './status/status.controller';
import { SystemModule } from './status/system.module';
import { StorageModule } from './storage/storage.module';
import { SummariesModule } from './summaries/summaries.module';
import { UsersModule } from './users/users.module';

@Module({
  imports: [
    AccessModule,
    AccountModule,
    AnswersModule,
    AccountingModule,
    AlertsModule,
    AssignmentsModule,
    AuditModule,
    BulkModule,
    CasesModule,
    CqrsModule,
    DatabaseModule,
    CustomersModule,
    DestinationsModule,
    ExportsModule,
    FormatsModule,
    NatRulesModule,
    ReportsModule,
    RolesModule,
    SearchModule,
    SettingsModule,
    SignInModule,
    StorageModule,
    SummariesModule,
    SystemModule,
    UsersModule,
    DevicesModule,
  ],
  controllers: [CoverageController, LookupsController, StatusController, HealthController],
  providers: [
    { provide: APP_FILTER, useClass: ProblemFilter },
    { provide: APP_PIPE, useClass: ValidationPipe },
    ActiveSessions,
    ReadStatusHandler,
    ShardWriter,
  ],
})
export class ApiModule {}
