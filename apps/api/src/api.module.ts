import { Module } from '@nestjs/common';
import { APP_FILTER, APP_PIPE } from '@nestjs/core';
import { CqrsModule } from '@nestjs/cqrs';
import { AnswersModule } from '#libs/answers';
import { DatabaseModule } from '#libs/database';
import { ActiveSessions, ShardWriter } from '#libs/live-state';
import { ProblemFilter } from './http/problem-filter';
import { ValidationPipe } from './http/validation';
import { LookupsController } from './lookups/lookups.controller';
import { SearchController } from './search/search.controller';
import { SignInModule } from './sign-in/sign-in.module';
import { HealthController } from './status/health.controller';
import { ReadStatusHandler } from './status/read-status';
import { StatusController } from './status/status.controller';

@Module({
  imports: [AnswersModule, CqrsModule, DatabaseModule, SignInModule],
  controllers: [LookupsController, SearchController, StatusController, HealthController],
  providers: [
    { provide: APP_FILTER, useClass: ProblemFilter },
    { provide: APP_PIPE, useClass: ValidationPipe },
    ActiveSessions,
    ReadStatusHandler,
    ShardWriter,
  ],
})
export class ApiModule {}
