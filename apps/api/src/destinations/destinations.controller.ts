import {
  Body,
  Controller,
  Delete,
  Get,
  HttpCode,
  Param,
  Patch,
  Post,
  Put,
  Query,
  UploadedFile,
} from '@nestjs/common';
import { CommandBus } from '@nestjs/cqrs';
import {
  ApiCreatedResponse,
  ApiNoContentResponse,
  ApiOkResponse,
  ApiOperation,
  ApiTags,
} from '@nestjs/swagger';
import { Destinations, pageOf } from '#libs/database';
import { Requires, RequiresAny } from '../access/rules';
import { AuditedChange } from '../audit/audited';
import { ImportRoute } from '../http/imports';
import { presentPage } from '../http/paging';
import { found, NumberId } from '../http/path-id';
import { ApiProblems } from '../http/problem.dto';
import {
  DestinationChanges,
  DestinationFile,
  DestinationFilters,
  DestinationItem,
  DestinationList,
  ImportReport,
  NewDestination,
  presentDestination,
} from './destinations.dto';
import { ImportDestinations } from './import-destinations';
import { readDestinationFile } from './read-destination-file';
import { SaveDestination } from './save-destination';

@ApiTags('Destinations')
@ApiProblems()
@Controller('api/v1/destinations')
export class DestinationsController {
  constructor(
    private readonly commands: CommandBus,
    private readonly destinations: Destinations,
  ) {}

  @Get()
  @RequiresAny('destinations.read', 'destinations.manage')
  @ApiOperation({ summary: 'Named hosts and services, by name' })
  @ApiOkResponse({ type: DestinationList })
  async list(@Query() { q, category, cursor, limit }: DestinationFilters): Promise<DestinationList> {
    const listed = await this.destinations.list({ text: q, category }, cursor?.tie ?? '', limit + 1);
    return presentPage(
      pageOf(listed, limit, ({ name }) => ({ at: 0, tie: name })),
      presentDestination,
    );
  }

  @Get(':id')
  @RequiresAny('destinations.read', 'destinations.manage')
  @ApiOperation({ summary: 'One destination' })
  @ApiOkResponse({ type: DestinationItem })
  async one(@Param() { id }: NumberId): Promise<DestinationItem> {
    return presentDestination(found(await this.destinations.withId(id), 'destination'));
  }

  @Post()
  @Requires('destinations.manage')
  @AuditedChange('destinations.create')
  @ApiOperation({ summary: 'Name a destination' })
  @ApiCreatedResponse({ type: DestinationItem })
  async create(@Body() fields: NewDestination): Promise<DestinationItem> {
    return presentDestination(await this.commands.execute(new SaveDestination({ fields })));
  }

  @Requires('destinations.manage')
  @ImportRoute('destinations.import', {
    what: 'destinations',
    columns: 'name and addresses, and optionally ports and category',
    report: ImportReport,
  })
  async import(
    @UploadedFile() file: Express.Multer.File,
    @Body() form: DestinationFile,
  ): Promise<ImportReport> {
    return this.commands.execute(new ImportDestinations(await readDestinationFile(file.buffer, form), form));
  }

  @Put(':id')
  @Requires('destinations.manage')
  @AuditedChange('destinations.update')
  @ApiOperation({ summary: 'Replace a destination' })
  @ApiOkResponse({ type: DestinationItem })
  replace(@Param() id: NumberId, @Body() fields: NewDestination): Promise<DestinationItem> {
    return this.change(id, fields);
  }

  @Patch(':id')
  @Requires('destinations.manage')
  @AuditedChange('destinations.update')
  @ApiOperation({ summary: 'Change the given fields of a destination' })
  @ApiOkResponse({ type: DestinationItem })
  async change(@Param() { id }: NumberId, @Body() fields: DestinationChanges): Promise<DestinationItem> {
    return presentDestination(await this.commands.execute(new SaveDestination({ id, fields })));
  }

  @Delete(':id')
  @HttpCode(204)
  @Requires('destinations.manage')
  @AuditedChange('destinations.delete', { details: ({ name }: DestinationItem) => ({ name }) })
  @ApiOperation({ summary: 'Delete a name. The connections stay' })
  @ApiNoContentResponse()
  async remove(@Param() path: NumberId): Promise<DestinationItem> {
    const removed = await this.one(path);
    await this.destinations.remove(path.id);
    return removed;
  }
}
