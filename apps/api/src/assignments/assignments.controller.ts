import {
  Body,
  Controller,
  Delete,
  Get,
  HttpCode,
  Param,
  Patch,
  Post,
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
import { Devices, pageOf, StaticAssignments } from '#libs/database';
import { Requires } from '../access/rules';
import { AuditedChange, AuditedRead } from '../audit/audited';
import { ImportRoute } from '../http/imports';
import { positionOfId, presentPage } from '../http/paging';
import { found, NumberId } from '../http/path-id';
import { ApiProblems } from '../http/problem.dto';
import {
  AssignmentChanges,
  AssignmentFile,
  AssignmentFilters,
  AssignmentImportReport,
  AssignmentItem,
  AssignmentList,
  ChangedAssignment,
  NewAssignment,
  presentAssignment,
} from './assignments.dto';
import { ImportAssignments } from './import-assignments';
import { SaveAssignment } from './save-assignment';

@ApiTags('Subscribers')
@ApiProblems()
@Controller('api/v1/assignments')
export class AssignmentsController {
  constructor(
    private readonly commands: CommandBus,
    private readonly assignments: StaticAssignments,
    private readonly devices: Devices,
  ) {}

  @Get()
  @Requires('assignments.manage')
  @AuditedRead('assignments.list')
  @ApiOperation({ summary: 'Static assignments, the latest entered first' })
  @ApiOkResponse({ type: AssignmentList })
  async list(@Query() { q, cursor, limit }: AssignmentFilters): Promise<AssignmentList> {
    const listed = await this.assignments.list(q, cursor && Number(cursor.tie), limit + 1);
    const devices = await this.devices.inChange();
    return presentPage(pageOf(listed, limit, positionOfId), (each) => presentAssignment(each, devices));
  }

  @Get(':id')
  @Requires('assignments.manage')
  @AuditedRead('assignments.read')
  @ApiOperation({ summary: 'One static assignment' })
  @ApiOkResponse({ type: AssignmentItem })
  async one(@Param() { id }: NumberId): Promise<AssignmentItem> {
    return presentAssignment(
      found(await this.assignments.withId(id), 'assignment'),
      await this.devices.inChange(),
    );
  }

  @Post()
  @Requires('assignments.manage')
  @AuditedChange('assignments.create')
  @ApiOperation({ summary: "State that an address or a network was a subscriber's" })
  @ApiCreatedResponse({ type: AssignmentItem })
  async create(@Body() fields: NewAssignment): Promise<AssignmentItem> {
    return (await this.commands.execute(new SaveAssignment({ fields }))).saved;
  }

  @Requires('assignments.manage')
  @ImportRoute('assignments.import', {
    what: 'static assignments',
    columns: 'username, address and since, and optionally until, realm and note',
    report: AssignmentImportReport,
  })
  import(
    @UploadedFile() file: Express.Multer.File,
    @Body() form: AssignmentFile,
  ): Promise<AssignmentImportReport> {
    return this.commands.execute(new ImportAssignments(file.buffer, form));
  }

  @Patch(':id')
  @Requires('assignments.manage')
  @AuditedChange('assignments.update', { details: ({ before }: ChangedAssignment) => ({ before }) })
  @ApiOperation({ summary: 'Change the given fields. Set until to end an assignment' })
  @ApiOkResponse({ type: ChangedAssignment })
  async change(@Param() { id }: NumberId, @Body() fields: AssignmentChanges): Promise<ChangedAssignment> {
    const { saved, before = saved } = await this.commands.execute(new SaveAssignment({ id, fields }));
    return { ...saved, before };
  }

  @Delete(':id')
  @HttpCode(204)
  @Requires('assignments.manage')
  @AuditedChange('assignments.delete', { details: (before: AssignmentItem) => ({ before }) })
  @ApiOperation({ summary: 'Delete one that was entered by mistake. Answers about the past change' })
  @ApiNoContentResponse()
  async remove(@Param() path: NumberId): Promise<AssignmentItem> {
    const removed = await this.one(path);
    await this.assignments.remove(path.id);
    return removed;
  }
}
