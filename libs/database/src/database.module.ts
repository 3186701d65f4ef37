import { Module, type OnApplicationShutdown } from '@nestjs/common';
import { DataSource } from 'typeorm';
import { PROCESS_NAME, serverUrl, SETTINGS, type Settings } from '#libs/config';
import { addProbe } from '#libs/telemetry';
import { ApiKeys } from './access/api-keys';
import { GivenAnswers } from './access/given-answers';
import { Roles } from './access/roles';
import { SignInFailures } from './access/sign-in-failures';
import { SignIns } from './access/sign-ins';
import { Users } from './access/users';
import { AuditTrail } from './audit/audit-trail';
import { BulkLookups } from './bulk/bulk-lookups';
import { BulkRows } from './bulk/bulk-rows';
import { AnswerChanges } from './cases/answer-changes';
import { Cases } from './cases/cases';
import { CheckRounds } from './cases/check-rounds';
import { IssuedReports } from './cases/issued-reports';
import { KeptAnswers } from './cases/kept-answers';
import { SigningKeys } from './cases/signing-keys';
import { ConnectionWriter } from './connections/connection-writer';
import { DestinationPolicy } from './connections/destination-policy';
import { Customers } from './customers/customers';
import { Destinations } from './destinations/destinations';
import { NatRules } from './deterministic/nat-rules';
import { ActivityLog } from './devices/activity-log';
import { DeviceRegistry } from './devices/device-registry';
import { Devices } from './devices/devices';
import { ExportLayouts } from './exports/export-layouts';
import { Exports } from './exports/exports';
import { CustomFormats } from './formats/custom-formats';
import { openDatabase } from './open-database';
import { Partitions } from './partitions';
import { ReportSchedules } from './reports/report-schedules';
import { LegalHolds } from './retention/legal-holds';
import { SavedSearches } from './saved-searches/saved-searches';
import { SearchDatabase } from './search-database';
import { SessionWriter } from './sessions/session-writer';
import { StaticAssignments } from './sessions/static-assignments';
import { SiteSettingsStore } from './settings/site-settings-store';
import { QuickReads } from './sql/quick-reads';
import { MaintenanceRuns } from './storage/maintenance-runs';
import { Volumes } from './storage/volumes';

const repositories = [
  ActivityLog,
  AnswerChanges,
  ApiKeys,
  AuditTrail,
  BulkLookups,
  BulkRows,
  Cases,
  CheckRounds,
  ConnectionWriter,
  Customers,
  CustomFormats,
  DestinationPolicy,
  Destinations,
  DeviceRegistry,
  Devices,
  ExportLayouts,
  Exports,
  GivenAnswers,
  IssuedReports,
  KeptAnswers,
  LegalHolds,
  MaintenanceRuns,
  NatRules,
  ReportSchedules,
  QuickReads,
  Roles,
  SavedSearches,
  SearchDatabase,
  SessionWriter,
  SignInFailures,
  SigningKeys,
  SignIns,
  SiteSettingsStore,
  StaticAssignments,
  Users,
  Volumes,
];

@Module({
  providers: [
    {
      provide: DataSource,
      inject: [SETTINGS, PROCESS_NAME],
      useFactory: (settings: Settings, name: string) =>
        openDatabase(serverUrl(settings, 'DATABASE_URL'), name),
    },
    Partitions,
    ...repositories,
  ],
  exports: [DataSource, ...repositories],
})
export class DatabaseModule implements OnApplicationShutdown {
  constructor(private readonly database: DataSource) {
    addProbe('postgres', () => database.query('SELECT').then(() => true));
  }

  /** The last phase, after whatever stops in `onModuleDestroy` has finished its work. */
  async onApplicationShutdown(): Promise<void> {
    await this.database.destroy();
  }
}
