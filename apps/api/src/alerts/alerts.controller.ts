import { Body, Controller, Delete, Get, HttpCode, Param, Patch, Query } from '@nestjs/common';
import { ApiNoContentResponse, ApiOkResponse, ApiOperation, ApiTags } from '@nestjs/swagger';
import { Alerts } from '#libs/database';
import { Caller, type Principal, Requires } from '../access/rules';
import { AuditedChange, AuditedRead } from '../audit/audited';
import { presentPage } from '../http/paging';
import { found, Uuid } from '../http/path-id';
import { ApiProblems } from '../http/problem.dto';
import { Refusal } from '../http/refusal';
import { AlertChanges, AlertFilters, AlertItem, AlertList, AlertSummary, presentAlert } from './alerts.dto';
import { SeesAlerts } from './seeing';

const namesSubscriber = ({ subscriber }: AlertItem): boolean => subscriber !== null;
const described = ({ rule, subject }: AlertItem): object => ({ rule, subject });

@ApiTags('Alerts')
@ApiProblems()
@Controller('api/v1/alerts')
export class AlertsController {
  constructor(private readonly alerts: Alerts) {}

  @Get()
  @SeesAlerts()
  @AuditedRead<AlertList>('alerts.list', { onlyIf: ({ items }) => items.some(namesSubscriber) })
  @ApiOperation({ summary: 'Alerts, firing and resolved, latest first' })
  @ApiOkResponse({ type: AlertList })
  async list(
    @Caller() caller: Principal,
    @Query() { cursor, limit, ...filter }: AlertFilters,
  ): Promise<AlertList> {
    return presentPage(await this.alerts.list(filter, cursor ?? null, limit), (alert) =>
      presentAlert(alert, caller),
    );
  }

  @Get('summary')
  @SeesAlerts()
  @ApiOperation({ summary: 'How many alerts are firing' })
  @ApiOkResponse({ type: AlertSummary })
  summary(): Promise<AlertSummary> {
    return this.alerts.counts();
  }

  @Get(':id')
  @SeesAlerts()
  @AuditedRead('alerts.open', { onlyIf: namesSubscriber })
  @ApiOperation({ summary: 'One alert' })
  @ApiOkResponse({ type: AlertItem })
  async one(@Caller() caller: Principal, @Param() { id }: Uuid): Promise<AlertItem> {
    return presentAlert(found(await this.alerts.withId(id), 'alert'), caller);
  }

  @Patch(':id')
  @Requires('alerts.respond')
  @AuditedChange('alerts.update', { details: described })
  @ApiOperation({ summary: 'Acknowledge an alert, take that back, or leave a note on it' })
  @ApiOkResponse({ type: AlertItem })
  async change(
    @Caller() caller: Principal,
    @Param() path: Uuid,
    @Body() { acknowledged, note }: AlertChanges,
  ): Promise<AlertItem> {
    if (acknowledged !== undefined)
      await this.alerts.acknowledge(path.id, acknowledged ? caller.username : null);
    if (note !== undefined) await this.alerts.annotate(path.id, note);
    return this.one(caller, path);
  }

  @Delete(':id')
  @HttpCode(204)
  @Requires('alerts.manage')
  @AuditedChange('alerts.delete', { details: described })
  @ApiOperation({ summary: 'Delete a resolved alert from the history' })
  @ApiNoContentResponse()
  async remove(@Caller() caller: Principal, @Param() path: Uuid): Promise<AlertItem> {
    const alert = await this.one(caller, path);
    if (alert.state === 'firing')
      throw new Refusal(409, 'The alert is firing, and would only fire again. Acknowledge or silence it.');
    await this.alerts.remove(path.id);
    return alert;
  }
}
