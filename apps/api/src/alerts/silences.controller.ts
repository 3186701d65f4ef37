import { Body, Controller, Delete, Get, HttpCode, Param, Post, Query } from '@nestjs/common';
import {
  ApiCreatedResponse,
  ApiNoContentResponse,
  ApiOkResponse,
  ApiOperation,
  ApiTags,
} from '@nestjs/swagger';
import { Alerts, AlertSilences } from '#libs/database';
import { InvalidInput, MINUTE } from '#libs/domain';
import { Caller, type Principal, Requires } from '../access/rules';
import { AuditedChange } from '../audit/audited';
import { presentShortList, ShortListPaging } from '../http/paging';
import { found, NumberId } from '../http/path-id';
import { ApiProblems } from '../http/problem.dto';
import { Refusal } from '../http/refusal';
import { SeesAlerts } from './seeing';
import { presentSilence, SilenceItem, SilenceList, SilenceOrder } from './silences.dto';

const MOST_SILENCES = 1000;

const described = ({ rule, subject }: SilenceItem): object => ({ rule, subject });

@ApiTags('Alerts')
@ApiProblems()
@Controller('api/v1/alerts/silences')
export class SilencesController {
  constructor(
    private readonly silences: AlertSilences,
    private readonly alerts: Alerts,
  ) {}

  @Get()
  @SeesAlerts()
  @ApiOperation({ summary: 'The silences in force, latest first' })
  @ApiOkResponse({ type: SilenceList })
  async list(@Query() paging: ShortListPaging): Promise<SilenceList> {
    return presentShortList(await this.silences.inForce(), paging, presentSilence);
  }

  @Post()
  @Requires('alerts.respond')
  @AuditedChange('alerts.silence', { details: described })
  @ApiOperation({
    summary: 'Keep alerts from the channels and the badge for a while. They are still recorded',
  })
  @ApiCreatedResponse({ type: SilenceItem })
  async add(
    @Caller() { username }: Principal,
    @Body() { alertId, rule, minutes, reason }: SilenceOrder,
  ): Promise<SilenceItem> {
    if (alertId && rule) throw new InvalidInput('rule', 'must not be given with alertId');
    if ((await this.silences.inForce()).length >= MOST_SILENCES)
      throw new Refusal(
        409,
        `There are ${MOST_SILENCES} silences already. End some, or silence a whole rule.`,
      );
    const scope = alertId
      ? found(await this.alerts.withId(alertId), 'alert')
      : { rule: rule ?? null, key: null, subject: null };
    const until = Date.now() + minutes * MINUTE;
    return presentSilence(await this.silences.add({ ...scope, until, reason, createdBy: username }));
  }

  @Delete(':id')
  @HttpCode(204)
  @Requires('alerts.respond')
  @AuditedChange('alerts.end-silence', { details: described })
  @ApiOperation({ summary: 'End a silence. What is still firing is then delivered' })
  @ApiNoContentResponse()
  async end(@Param() { id }: NumberId): Promise<SilenceItem> {
    const silence = (await this.silences.inForce()).find((each) => each.id === id);
    await this.silences.remove(id);
    return presentSilence(found(silence, 'silence'));
  }
}
