import { Body, Controller, Delete, Get, HttpCode, Param, Post, Put, Query } from '@nestjs/common';
import { CommandBus } from '@nestjs/cqrs';
import {
  ApiCreatedResponse,
  ApiNoContentResponse,
  ApiOkResponse,
  ApiOperation,
  ApiTags,
} from '@nestjs/swagger';
import { Dispatcher, Watch } from '#libs/alerts';
import { afterCommit, AlertChannels } from '#libs/database';
import { Caller, type Principal, Requires } from '../access/rules';
import { AuditedChange, AuditedRead, type AuditOptions } from '../audit/audited';
import { presentShortList, ShortListPaging } from '../http/paging';
import { found, NumberId } from '../http/path-id';
import { ApiProblems } from '../http/problem.dto';
import {
  ChannelItem,
  ChannelList,
  ChannelOrder,
  ChannelTest,
  presentChannel,
  SavedChannel,
} from './channels.dto';
import { SaveChannel } from './save-channel';

/** A URL may hold a token, or a password if it was refused, and the trail can forget neither. */
const WITHOUT_URLS: AuditOptions<SavedChannel> = {
  only: ['name', 'enabled', 'leastSeverity', 'namesSubscribers', 'email', 'syslog'],
  details: ({ webhook }) => ({
    webhook: webhook && {
      url: new URL(webhook.url).origin,
      failoverUrl: webhook.failoverUrl && new URL(webhook.failoverUrl).origin,
    },
  }),
};

@ApiTags('Alerts')
@ApiProblems()
@Controller('api/v1/alerts/channels')
export class ChannelsController {
  constructor(
    private readonly commands: CommandBus,
    private readonly channels: AlertChannels,
    private readonly dispatcher: Dispatcher,
    private readonly watch: Watch,
  ) {}

  @Get()
  @Requires('alerts.manage')
  @ApiOperation({ summary: 'Where alerts are sent, and how that goes. No secret is shown' })
  @ApiOkResponse({ type: ChannelList })
  async list(@Query() paging: ShortListPaging): Promise<ChannelList> {
    return presentShortList(await this.channels.all(), paging, presentChannel);
  }

  @Get(':id')
  @Requires('alerts.manage')
  @ApiOperation({ summary: 'One channel' })
  @ApiOkResponse({ type: ChannelItem })
  async one(@Param() { id }: NumberId): Promise<ChannelItem> {
    return presentChannel(found(await this.channels.withId(id), 'channel'));
  }

  @Post()
  @Requires('alerts.manage')
  @AuditedChange('alerts.create-channel', WITHOUT_URLS)
  @ApiOperation({ summary: 'Add a webhook, e-mail or syslog channel. It hears of what is firing already' })
  @ApiCreatedResponse({ type: SavedChannel })
  create(@Caller() caller: Principal, @Body() order: ChannelOrder): Promise<SavedChannel> {
    return this.save(new SaveChannel(caller, order));
  }

  @Put(':id')
  @Requires('alerts.manage')
  @AuditedChange('alerts.update-channel', WITHOUT_URLS)
  @ApiOperation({
    summary: 'Replace a channel. What waits is tried again at once, or dropped if it is now off',
  })
  @ApiOkResponse({ type: SavedChannel })
  replace(
    @Caller() caller: Principal,
    @Param() { id }: NumberId,
    @Body() order: ChannelOrder,
  ): Promise<SavedChannel> {
    return this.save(new SaveChannel(caller, order, id));
  }

  // Audited as a read: a change would hold its transaction open for as long as the receiver takes.
  @Post(':id/test')
  @HttpCode(200)
  @Requires('alerts.manage')
  @AuditedRead<ChannelTest>('alerts.test-channel', { details: (test) => test })
  @ApiOperation({ summary: 'Send a test message now, to the fail-over URL too' })
  @ApiOkResponse({ type: ChannelTest })
  async test(@Caller() { username }: Principal, @Param() { id }: NumberId): Promise<ChannelTest> {
    return {
      attempts: await this.dispatcher.test(found(await this.channels.withId(id), 'channel'), username),
    };
  }

  @Delete(':id')
  @HttpCode(204)
  @Requires('alerts.manage')
  @AuditedChange('alerts.delete-channel', { details: ({ name }: ChannelItem) => ({ name }) })
  @ApiOperation({ summary: 'Delete a channel, and what waits for it' })
  @ApiNoContentResponse()
  async remove(@Param() path: NumberId): Promise<ChannelItem> {
    const removed = await this.one(path);
    await this.channels.remove(path.id);
    return removed;
  }

  private async save(command: SaveChannel): Promise<SavedChannel> {
    const { channel, secret } = await this.commands.execute(command);
    await afterCommit(() => this.watch.wake());
    return { ...presentChannel(channel), secret };
  }
}
