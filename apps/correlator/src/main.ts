import { Module } from '@nestjs/common';
import { CqrsModule } from '@nestjs/cqrs';
import { DatabaseModule, RulePublisherModule } from '#libs/database';
import { ActiveSessions, LiveShards, ShardWriter } from '#libs/live-state';
import { BatchQueue } from '#libs/queue';
import { runApp } from '#libs/runtime';
import { ApplyAccountingHandler } from './accounting/apply-accounting';
import { ApplyNatLogsHandler } from './nat-logs/apply-nat-logs';
import { Purge } from './purge';
import { RedisWatch } from './redis-watch';
import { Workers } from './workers';

@Module({
  imports: [CqrsModule, DatabaseModule, RulePublisherModule],
  providers: [
    ActiveSessions,
    ApplyAccountingHandler,
    ApplyNatLogsHandler,
    BatchQueue,
    LiveShards,
    Purge,
    RedisWatch,
    ShardWriter,
    Workers,
  ],
})
class CorrelatorModule {}

runApp('correlator', CorrelatorModule);
