import { Body, Controller, Delete, Get, HttpCode, Param, Patch, Post, Put, Query } from '@nestjs/common';
import { CommandBus, QueryBus } from '@nestjs/cqrs';
import {
  ApiCreatedResponse,
  ApiNoContentResponse,
  ApiOkResponse,
  ApiOperation,
  ApiTags,
} from '@nestjs/swagger';
import { CustomFormats } from '#libs/database';
import { type CustomFormat, FIELDS, NAT_FORMATS, type VendorFormat, WILDCARDS } from '#libs/nat-formats';
import { Requires, RequiresAny } from '../access/rules';
import { AuditedChange, AuditedRead } from '../audit/audited';
import { presentShortList, ShortListPaging } from '../http/paging';
import { found } from '../http/path-id';
import { ApiProblems } from '../http/problem.dto';
import { DeleteFormat, SaveFormat } from './change-formats';
import {
  FieldList,
  Format,
  FormatChanges,
  FormatPage,
  FormatName,
  NewFormat,
  presentFormat,
  Trial,
  TrialReport,
} from './formats.dto';
import { TryFormat } from './try-format';

@ApiTags('Log formats')
@ApiProblems()
@Controller('api/v1/formats')
export class FormatsController {
  constructor(
    private readonly commands: CommandBus,
    private readonly queries: QueryBus,
    private readonly formats: CustomFormats,
  ) {}

  @Get()
  @RequiresAny('devices.read', 'devices.manage', 'status.read')
  @ApiOperation({ summary: 'The NAT log formats: custom ones, then built-in ones with their set-up lines' })
  @ApiOkResponse({ type: FormatPage })
  async list(@Query() paging: ShortListPaging): Promise<FormatPage> {
    return presentShortList(await this.all(), paging, presentFormat);
  }

  @Get('fields')
  @RequiresAny('devices.read', 'devices.manage')
  @ApiOperation({ summary: 'The names that a pattern may have in braces' })
  @ApiOkResponse({ type: FieldList })
  fields(@Query() paging: ShortListPaging): FieldList {
    const all = [
      ...Object.entries(FIELDS).map(([name, { meaning }]) => [name, meaning] as const),
      ...Object.entries(WILDCARDS),
    ];
    return presentShortList(all, paging, ([name, meaning]) => ({ name, meaning }));
  }

  @Get(':name')
  @RequiresAny('devices.read', 'devices.manage')
  @ApiOperation({ summary: 'One format' })
  @ApiOkResponse({ type: Format })
  async one(@Param() { name }: FormatName): Promise<Format> {
    return presentFormat(
      found(
        (await this.all()).find((format) => format.name === name),
        'format',
      ),
    );
  }

  @Post()
  @Requires('devices.manage')
  @AuditedChange('formats.create')
  @ApiOperation({ summary: 'Define a format. Lines are read in it within two seconds' })
  @ApiCreatedResponse({ type: Format })
  async create(@Body() added: NewFormat): Promise<Format> {
    return presentFormat(await this.commands.execute(new SaveFormat({ added })));
  }

  @Post('try')
  @HttpCode(200)
  @RequiresAny('devices.read', 'devices.manage')
  @AuditedRead('formats.try')
  @ApiOperation({ summary: 'Read pasted lines by some rules, by one format or by all, and store no record' })
  @ApiOkResponse({ type: TrialReport })
  try(@Body() trial: Trial): Promise<TrialReport> {
    return this.queries.execute(new TryFormat(trial));
  }

  @Put(':name')
  @Requires('devices.manage')
  @AuditedChange('formats.update')
  @ApiOperation({ summary: 'Replace a custom format' })
  @ApiOkResponse({ type: Format })
  replace(@Param() path: FormatName, @Body() fields: NewFormat): Promise<Format> {
    return this.change(path, { title: fields.name, ...fields });
  }

  @Patch(':name')
  @Requires('devices.manage')
  @AuditedChange('formats.update')
  @ApiOperation({ summary: 'Change the given fields of a custom format' })
  @ApiOkResponse({ type: Format })
  async change(@Param() { name }: FormatName, @Body() fields: FormatChanges): Promise<Format> {
    return presentFormat(await this.commands.execute(new SaveFormat({ name, fields })));
  }

  @Delete(':name')
  @HttpCode(204)
  @Requires('devices.manage')
  @AuditedChange('formats.delete', { details: ({ rules }: CustomFormat) => ({ rules }) })
  @ApiOperation({ summary: 'Delete a custom format. What was read in it stays' })
  @ApiNoContentResponse()
  remove(@Param() { name }: FormatName): Promise<CustomFormat> {
    return this.commands.execute(new DeleteFormat(name));
  }

  private async all(): Promise<(CustomFormat | VendorFormat)[]> {
    return [...(await this.formats.all()), ...NAT_FORMATS];
  }
}
