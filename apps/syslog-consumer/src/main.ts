import { Module } from '@nestjs/common';
import { DatabaseModule } from '#libs/database';
import { runApp } from '#libs/runtime';
import { ConnectionConsumer } from './connection-consumer';

@Module({ imports: [DatabaseModule], providers: [ConnectionConsumer] })
class SyslogConsumerModule {}

runApp('syslog-consumer', SyslogConsumerModule);
