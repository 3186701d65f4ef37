import { Controller, Get, Inject } from '@nestjs/common';
import { ApiOkResponse, ApiOperation, ApiTags } from '@nestjs/swagger';
import { DataSource } from 'typeorm';
import { SETTINGS, type Settings } from '#libs/config';
import { readDatabase, RedisReader, SystemWatch } from '#libs/monitoring';
import { Requires } from '../access/rules';
import { ApiProblems } from '../http/problem.dto';
import { System } from './system.dto';

@ApiTags('Status')
@ApiProblems()
@Controller('api/v1/system')
export class SystemController {
  private readonly watch: SystemWatch;

  constructor(@Inject(SETTINGS) settings: Settings, redis: RedisReader, database: DataSource) {
    this.watch = new SystemWatch(
      settings,
      () => redis.read(),
      () => readDatabase(database.manager),
    );
  }

  @Get()
  @Requires('status.read')
  @ApiOperation({
    summary: 'The pipeline: which apps run, their rates, and what waits at each stage',
    description: 'What is unknown because a server does not answer is null. A first call takes a second.',
  })
  @ApiOkResponse({ type: System })
  system(): Promise<System> {
    return this.watch.state();
  }
}
