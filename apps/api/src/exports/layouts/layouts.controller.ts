import { Body, Controller, Delete, Get, HttpCode, Param, Patch, Post, Query } from '@nestjs/common';
import { CommandBus } from '@nestjs/cqrs';
import {
  ApiCreatedResponse,
  ApiNoContentResponse,
  ApiOkResponse,
  ApiOperation,
  ApiTags,
} from '@nestjs/swagger';
import { ExportLayouts } from '#libs/database';
import { Requires, RequiresAny } from '../../access/rules';
import { AuditedChange } from '../../audit/audited';
import { presentShortList, ShortListPaging } from '../../http/paging';
import { found, NumberId } from '../../http/path-id';
import { ApiProblems } from '../../http/problem.dto';
import { fieldsOf, LAYOUT_KINDS } from './fields';
import {
  LayoutChanges,
  LayoutFieldList,
  LayoutItem,
  LayoutList,
  NewLayout,
  presentLayout,
} from './layouts.dto';
import { SaveLayout } from './save-layout';

const ExporterOrManager = (): MethodDecorator => RequiresAny('exports.run', 'layouts.manage');

@ApiTags('Exports')
@ApiProblems()
@Controller('api/v1/export-layouts')
export class LayoutsController {
  constructor(
    private readonly commands: CommandBus,
    private readonly layouts: ExportLayouts,
  ) {}

  @Get()
  @ExporterOrManager()
  @ApiOperation({ summary: 'The layouts that an export can take, by name' })
  @ApiOkResponse({ type: LayoutList })
  async list(@Query() paging: ShortListPaging): Promise<LayoutList> {
    return presentShortList(await this.layouts.all(), paging, presentLayout);
  }

  @Get('fields')
  @ExporterOrManager()
  @ApiOperation({ summary: "What a layout's columns can be filled from" })
  @ApiOkResponse({ type: LayoutFieldList })
  fields(): LayoutFieldList {
    return { items: LAYOUT_KINDS.map((kind) => ({ kind, fields: fieldsOf(kind) })), nextCursor: null };
  }

  @Get(':id')
  @ExporterOrManager()
  @ApiOperation({ summary: 'One layout' })
  @ApiOkResponse({ type: LayoutItem })
  async one(@Param() { id }: NumberId): Promise<LayoutItem> {
    return presentLayout(found(await this.layouts.withId(id), 'layout'));
  }

  @Post()
  @Requires('layouts.manage')
  @AuditedChange('layouts.create')
  @ApiOperation({ summary: 'Define the columns, headers, date format and zone of an export' })
  @ApiCreatedResponse({ type: LayoutItem })
  async create(@Body() fields: NewLayout): Promise<LayoutItem> {
    return presentLayout(await this.commands.execute(new SaveLayout({ fields })));
  }

  @Patch(':id')
  @Requires('layouts.manage')
  @AuditedChange('layouts.update')
  @ApiOperation({ summary: 'Change the given fields. Exports that were started keep the layout as it was' })
  @ApiOkResponse({ type: LayoutItem })
  async change(@Param() { id }: NumberId, @Body() fields: LayoutChanges): Promise<LayoutItem> {
    return presentLayout(await this.commands.execute(new SaveLayout({ id, fields })));
  }

  @Delete(':id')
  @HttpCode(204)
  @Requires('layouts.manage')
  @AuditedChange('layouts.delete', { details: (before: LayoutItem) => ({ before }) })
  @ApiOperation({ summary: 'Delete a layout. Its exports stay' })
  @ApiNoContentResponse()
  async remove(@Param() path: NumberId): Promise<LayoutItem> {
    const removed = await this.one(path);
    await this.layouts.remove(path.id);
    return removed;
  }
}
