import { Module } from '@nestjs/common';
import {
  AlertChannels,
  AlertDuty,
  AlertOutbox,
  AlertRules,
  Alerts,
  AlertSilences,
  DatabaseModule,
} from '#libs/database';
import { Checker } from './checker';
import { DatabaseOutage } from './database-outage';
import { Courier } from './delivery/courier';
import { Dispatcher } from './delivery/dispatcher';
import { Watch } from './watch';

const shared = [AlertChannels, AlertRules, Alerts, AlertSilences, Dispatcher, Watch];

@Module({
  imports: [DatabaseModule],
  providers: [...shared, AlertDuty, AlertOutbox, Checker, Courier, DatabaseOutage],
  exports: shared,
})
export class AlertingModule {}
