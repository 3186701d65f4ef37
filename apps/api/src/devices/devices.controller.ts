import { Body, Controller, Delete, Get, HttpCode, Param, Patch, Post, Query } from '@nestjs/common';
import { CommandBus, QueryBus } from '@nestjs/cqrs';
import {
  ApiConflictResponse,
  ApiCreatedResponse,
  ApiNoContentResponse,
  ApiOkResponse,
  ApiOperation,
  ApiTags,
} from '@nestjs/swagger';
import { ActivityLog, Devices } from '#libs/database';
import { Requires, RequiresAny } from '../access/rules';
import { AuditedChange, AuditedRead } from '../audit/audited';
import { IdPaging, presentPage, presentShortList, ShortListPaging } from '../http/paging';
import { NumberId } from '../http/path-id';
import { ApiProblems } from '../http/problem.dto';
import { samplePage } from '../status/sample-page';
import { SampleList, SamplePaging } from '../status/status.dto';
import { DeleteDevice, SaveDevice } from './change-devices';
import { DeviceUpdate, NewDevice } from './device-input.dto';
import { Device, DevicePage, DeviceSetup, RealmList, UnknownSenderPage } from './devices.dto';
import { ListUnknownSenders, presentSender } from './list-unknown-senders';
import { DeviceViews } from './read-devices';
import { ReadSetup } from './read-setup';

const SOURCE_TAKEN = { description: 'A source belongs to another registered device.' };

@ApiTags('Devices')
@ApiProblems()
@Controller('api/v1/devices')
export class DevicesController {
  constructor(
    private readonly commands: CommandBus,
    private readonly queries: QueryBus,
    private readonly views: DeviceViews,
    private readonly devices: Devices,
    private readonly activity: ActivityLog,
  ) {}

  @Get()
  @Requires('devices.read')
  @ApiOperation({ summary: 'NAT devices and NASes, registered or only heard, with their traffic' })
  @ApiOkResponse({ type: DevicePage })
  async list(@Query() { limit, cursor }: IdPaging): Promise<DevicePage> {
    return presentPage(await this.views.page(cursor ?? null, limit), (device) => device);
  }

  @Get('setup')
  @RequiresAny('devices.read', 'status.read')
  @ApiOperation({ summary: 'Where to point devices, and whether a first packet has been seen' })
  @ApiOkResponse({ type: DeviceSetup })
  setup(): Promise<DeviceSetup> {
    return this.queries.execute(new ReadSetup());
  }

  @Get('unknown-senders')
  @Requires('devices.read')
  @ApiOperation({ summary: 'Senders that were turned away, latest first. Register an address to accept it' })
  @ApiOkResponse({ type: UnknownSenderPage })
  async unknownSenders(@Query() paging: ShortListPaging): Promise<UnknownSenderPage> {
    return presentShortList(await this.queries.execute(new ListUnknownSenders()), paging, presentSender);
  }

  @Get('realms')
  @Requires('devices.read')
  @ApiOperation({ summary: 'The realms. Naming a new one on a device creates it' })
  @ApiOkResponse({ type: RealmList })
  async realms(@Query() paging: ShortListPaging): Promise<RealmList> {
    return presentShortList((await this.devices.current()).realms(), paging, (name) => ({ name }));
  }

  @Get(':id')
  @Requires('devices.read')
  @ApiOperation({ summary: 'One device' })
  @ApiOkResponse({ type: Device })
  one(@Param() { id }: NumberId): Promise<Device> {
    return this.views.one(id);
  }

  @Get(':id/samples')
  @Requires('devices.read')
  @AuditedRead('devices.samples')
  @ApiOperation({ summary: "Recent bad input from a device's addresses, latest first" })
  @ApiOkResponse({ type: SampleList })
  async samples(@Param() { id }: NumberId, @Query() paging: SamplePaging): Promise<SampleList> {
    const addresses = (await this.views.one(id)).sources.map(({ address }) => address);
    return samplePage(this.activity, paging, addresses);
  }

  @Post()
  @Requires('devices.manage')
  @AuditedChange('device.create')
  @ApiOperation({ summary: 'Register a device. One that has been heard from keeps its id and settings' })
  @ApiCreatedResponse({ type: Device })
  @ApiConflictResponse(SOURCE_TAKEN)
  async register(@Body() device: NewDevice): Promise<Device> {
    return this.views.one(await this.commands.execute(new SaveDevice(null, device)));
  }

  @Patch(':id')
  @Requires('devices.manage')
  @AuditedChange('device.update')
  @ApiOperation({ summary: 'Change the given fields. A list replaces the one before' })
  @ApiOkResponse({ type: Device })
  @ApiConflictResponse(SOURCE_TAKEN)
  async change(@Param() { id }: NumberId, @Body() update: DeviceUpdate): Promise<Device> {
    return this.views.one(await this.commands.execute(new SaveDevice(id, update)));
  }

  @Delete(':id')
  @HttpCode(204)
  @Requires('devices.manage')
  @AuditedChange('device.delete')
  @ApiOperation({ summary: 'Unregister a device and forget its secret. Its id and its records stay' })
  @ApiNoContentResponse()
  delete(@Param() { id }: NumberId): Promise<void> {
    return this.commands.execute(new DeleteDevice(id));
  }
}
