import { Module } from '@nestjs/common';
import { DatabaseModule } from '#libs/database';
import { runApp } from '#libs/runtime';
import { SessionConsumer } from './session-consumer';

@Module({ imports: [DatabaseModule], providers: [SessionConsumer] })
class RadiusConsumerModule {}

runApp('radius-consumer', RadiusConsumerModule);
