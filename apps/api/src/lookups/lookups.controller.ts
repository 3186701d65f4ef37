import { Body, Controller, Get, HttpCode, Post, Query } from '@nestjs/common';
import { CommandBus, QueryBus } from '@nestjs/cqrs';
import { ApiOkResponse, ApiOperation, ApiTags } from '@nestjs/swagger';
import { DataSource } from 'typeorm';
import { FindLead, LookUp, ReadPortTimeline } from '#libs/answers';
import { checkReference, SiteSettingsStore } from '#libs/database';
import { readNotice } from '#libs/requests';
import { Caller, type Principal, Requires } from '../access/rules';
import { AuditedRead } from '../audit/audited';
import { ApiProblems } from '../http/problem.dto';
import { LeadQuestion, RankedLead } from './leads.dto';
import { LookupAnswer, LookupQuestion } from './lookups.dto';
import { NoticeReading, PastedText } from './notices.dto';
import { PortTimeline, TimelineQuestion } from './timeline.dto';

@ApiTags('Look-up')
@ApiProblems()
@Controller('api/v1/lookups')
export class LookupsController {
  constructor(
    private readonly commands: CommandBus,
    private readonly queries: QueryBus,
    private readonly database: DataSource,
    private readonly settings: SiteSettingsStore,
  ) {}

  @Post()
  @HttpCode(200)
  @Requires('lookups.run')
  @AuditedRead('lookup', { details: ({ verdict }: LookupAnswer) => ({ verdict }) })
  @ApiOperation({ summary: 'Who held this public address and port at this time?' })
  @ApiOkResponse({ type: LookupAnswer })
  lookUp(@Body() question: LookupQuestion, @Caller() { username }: Principal): Promise<LookupAnswer> {
    return this.commands.execute(new LookUp(question, username));
  }

  @Post('leads')
  @HttpCode(200)
  @Requires('lookups.run')
  @AuditedRead('lookup.lead', { count: ({ ranking }: RankedLead) => ranking.length })
  @ApiOperation({
    summary: 'Who shared the address at several sightings with no port? A lead, not a verdict',
  })
  @ApiOkResponse({ type: RankedLead })
  findLead(
    @Body() { sightings, reference }: LeadQuestion,
    @Caller() { username }: Principal,
  ): Promise<RankedLead> {
    const requests = sightings.map((sighting) => ({ ...sighting, reference }));
    return this.commands.execute(new FindLead(requests, username));
  }

  @Post('notices')
  @HttpCode(200)
  @Requires('lookups.run')
  @AuditedRead('lookup.read-notice', {
    count: ({ sightings }: NoticeReading) => sightings.length,
    details: ({ kind, sightings }: NoticeReading) => ({ text: undefined, kind, first: sightings[0] }),
  })
  @ApiOperation({ summary: 'Read a pasted notice or log into the fields of a look-up. Nothing is looked up' })
  @ApiOkResponse({ type: NoticeReading })
  readNotice(@Body() { text }: PastedText): NoticeReading {
    return readNotice('text', text);
  }

  @Get('timeline')
  @Requires('lookups.run')
  @AuditedRead('lookup.timeline', { count: ({ holders }: PortTimeline) => holders.length })
  @ApiOperation({ summary: 'Who held this public port in the time around a moment? It gives no verdict.' })
  @ApiOkResponse({ type: PortTimeline })
  async timeline(@Query() around: TimelineQuestion): Promise<PortTimeline> {
    await checkReference(this.database.manager, (await this.settings.recent()).cases, around.reference);
    return this.queries.execute(new ReadPortTimeline(around));
  }
}
