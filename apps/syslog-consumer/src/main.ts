import { Module } from '@nestjs/common';
import { DatabaseModule } from '#libs/database';
import { runApp } from '#libs/runtime';
import { ConnectionConsumer } from './connection-consumer';
import { RollupUpkeep } from './rollup-upkeep';

@Module({ imports: [DatabaseModule], providers: [ConnectionConsumer, RollupUpkeep] })
class SyslogConsumerModule {}

runApp('syslog-consumer', SyslogConsumerModule);
