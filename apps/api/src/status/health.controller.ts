import { Controller, Get, Inject, ServiceUnavailableException } from '@nestjs/common';
import { ApiOkResponse, ApiOperation, ApiTags } from '@nestjs/swagger';
import { DataSource } from 'typeorm';
import { z } from 'zod';
import { APP_NAMES, SETTINGS, type Settings } from '#libs/config';
import { isNeeded } from '#libs/monitoring';
import { Presence } from '#libs/queue';
import { OpenToAll } from '../access/rules';
import { dto } from '../http/dto';
import { ApiProblems } from '../http/problem.dto';

class Health extends dto(z.object({ status: z.literal('ok') })) {}

@ApiTags('Health')
@ApiProblems()
@Controller('health')
export class HealthController {
  constructor(
    @Inject(SETTINGS) private readonly settings: Settings,
    private readonly database: DataSource,
    private readonly presence: Presence,
  ) {}

  @Get('live')
  @OpenToAll()
  @ApiOperation({ summary: 'Whether this process runs' })
  @ApiOkResponse({ type: Health })
  live(): Health {
    return { status: 'ok' };
  }

  @Get('ready')
  @OpenToAll()
  @ApiOperation({ summary: 'Whether PostgreSQL, Redis and every app are up' })
  @ApiOkResponse({ type: Health })
  async ready(): Promise<Health> {
    await this.database.query('SELECT');
    const running = await this.presence.running();
    const missing = APP_NAMES.filter((app) => isNeeded(app, this.settings) && running[app] === 0);
    if (missing.length > 0) throw new ServiceUnavailableException(`Not running: ${missing.join(', ')}.`);
    return { status: 'ok' };
  }
}
