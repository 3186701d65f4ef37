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
import { importCustomers } from '#libs/customers';
import { Customers, SiteSettingsStore } from '#libs/database';
import { readZone } from '#libs/requests';
import { Requires } from '../access/rules';
import { AuditedChange, AuditedRead, type AuditOptions } from '../audit/audited';
import { ImportRoute } from '../http/imports';
import { presentPage } from '../http/paging';
import { found, NumberId } from '../http/path-id';
import { ApiProblems } from '../http/problem.dto';
import {
  CustomerChanges,
  CustomerFile,
  CustomerFilters,
  CustomerImportReport,
  CustomerItem,
  CustomerList,
  describeCustomer,
  NewCustomer,
  presentCustomer,
} from './customers.dto';
import { SaveCustomer } from './save-customer';

/** Those who read the audit trail need not hold customers.read. It says whose details were touched, and not what they are. */
const OF_ONE: AuditOptions<CustomerItem> = { only: ['username'], details: ({ username }) => ({ username }) };

/** A change shows what is stored, in its result or its refusal. */
const Manages = (): MethodDecorator => Requires('customers.read', 'customers.manage');

@ApiTags('Customers')
@ApiProblems()
@Controller('api/v1/customers')
export class CustomersController {
  constructor(
    private readonly commands: CommandBus,
    private readonly customers: Customers,
    private readonly settings: SiteSettingsStore,
  ) {}

  @Get()
  @Requires('customers.read')
  @AuditedRead<CustomerList>('customers.list', {
    only: ['username', 'from', 'to', 'reference', 'limit'],
    details: ({ items }) => ({ shown: [...new Set(items.map(({ username }) => username))] }),
  })
  @ApiOperation({ summary: 'Customer details by user name, one item for each period' })
  @ApiOkResponse({ type: CustomerList })
  async list(@Query() { q, cursor, limit, ...filter }: CustomerFilters): Promise<CustomerList> {
    return presentPage(await this.customers.list({ ...filter, text: q }, cursor, limit), presentCustomer);
  }

  @Get(':id')
  @Requires('customers.read')
  @AuditedRead('customers.read', OF_ONE)
  @ApiOperation({ summary: "One period of a customer's details" })
  @ApiOkResponse({ type: CustomerItem })
  async one(@Param() { id }: NumberId): Promise<CustomerItem> {
    return presentCustomer(found(await this.customers.withId(id), 'customer'));
  }

  @Post()
  @Manages()
  @AuditedChange('customers.create', OF_ONE)
  @ApiOperation({ summary: 'State who was behind a user name, and when' })
  @ApiCreatedResponse({ type: CustomerItem })
  async create(@Body() fields: NewCustomer): Promise<CustomerItem> {
    return presentCustomer(await this.commands.execute(new SaveCustomer({ fields })));
  }

  @Manages()
  @ImportRoute('customers.import', {
    what: 'customer details',
    columns:
      'username, name and since, and optionally until, addresses, phones, email, account number and national id',
    report: CustomerImportReport,
    only: ['dryRun', 'skipBadRows', 'endEarlier', 'timeZone', 'dateOrder', 'since'],
  })
  async import(
    @UploadedFile() file: Express.Multer.File,
    @Body() form: CustomerFile,
  ): Promise<CustomerImportReport> {
    const zone = form.timeZone ?? readZone('timeZone', (await this.settings.current()).displayZone);
    return importCustomers(
      this.customers,
      file.buffer,
      { ...form, zone, since: form.since || undefined },
      describeCustomer,
    );
  }

  @Patch(':id')
  @Manages()
  @AuditedChange('customers.update', OF_ONE)
  @ApiOperation({
    summary: 'Correct the given fields. If the customer moved, set until and add a new period',
  })
  @ApiOkResponse({ type: CustomerItem })
  async change(@Param() { id }: NumberId, @Body() fields: CustomerChanges): Promise<CustomerItem> {
    return presentCustomer(await this.commands.execute(new SaveCustomer({ id, fields })));
  }

  @Delete(':id')
  @HttpCode(204)
  @Manages()
  @AuditedChange('customers.delete', OF_ONE)
  @ApiOperation({ summary: 'Delete one period. No copy is kept' })
  @ApiNoContentResponse()
  async remove(@Param() path: NumberId): Promise<CustomerItem> {
    const removed = await this.one(path);
    await this.customers.remove(path.id);
    return removed;
  }
}
