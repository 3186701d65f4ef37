import { Body, Controller, Get, Inject, Patch } from '@nestjs/common';
import { CommandBus } from '@nestjs/cqrs';
import { ApiOkResponse, ApiOperation, ApiTags } from '@nestjs/swagger';
import { SETTINGS, type Settings } from '#libs/config';
import { SiteSettingsStore } from '#libs/database';
import { Requires } from '../access/rules';
import { AuditedChange } from '../audit/audited';
import { ApiProblems } from '../http/problem.dto';
import { ChangeSettings } from './change-settings';
import { CurrentSettings, FilterDefaults, SettingsChange } from './settings.dto';

@ApiTags('Settings')
@ApiProblems()
@Controller('api/v1/settings')
export class SettingsController {
  constructor(
    private readonly commands: CommandBus,
    private readonly settings: SiteSettingsStore,
    @Inject(SETTINGS) private readonly environment: Settings,
  ) {}

  @Get()
  @Requires('settings.manage')
  @ApiOperation({ summary: 'The settings' })
  @ApiOkResponse({ type: CurrentSettings })
  read(): Promise<CurrentSettings> {
    return this.settings.current();
  }

  @Get('filter-defaults')
  @Requires('settings.manage')
  @ApiOperation({ summary: "The environment's filters, which apply where a setting is null" })
  @ApiOkResponse({ type: FilterDefaults })
  filterDefaults(): FilterDefaults {
    return { ports: this.environment.HB_FILTER_PORTS, patterns: this.environment.HB_FILTER_PATTERNS };
  }

  @Patch()
  @Requires('settings.manage')
  @AuditedChange('settings.change')
  @ApiOperation({ summary: 'Change the fields given. Every app follows within seconds' })
  @ApiOkResponse({ type: CurrentSettings })
  change(@Body() change: SettingsChange): Promise<CurrentSettings> {
    return this.commands.execute(new ChangeSettings(change));
  }
}
