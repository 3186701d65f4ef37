import { Body, Controller, Get, HttpCode, Param, Patch, Post, Query } from '@nestjs/common';
import { ApiAcceptedResponse, ApiOkResponse, ApiOperation, ApiTags } from '@nestjs/swagger';
import { ruleNamed, RULES, Watch } from '#libs/alerts';
import { afterCommit, AlertRules } from '#libs/database';
import { Requires } from '../access/rules';
import { AuditedChange } from '../audit/audited';
import { presentShortList, ShortListPaging } from '../http/paging';
import { found } from '../http/path-id';
import { ApiProblems } from '../http/problem.dto';
import {
  AlertRuleChanges,
  AlertRuleItem,
  AlertRuleList,
  AlertRuleName,
  presentRule,
  requireValidThresholds,
} from './rules.dto';
import { SeesAlerts } from './seeing';

@ApiTags('Alerts')
@ApiProblems()
@Controller('api/v1/alerts/rules')
export class RulesController {
  constructor(
    private readonly rules: AlertRules,
    private readonly watch: Watch,
  ) {}

  @Get()
  @SeesAlerts()
  @ApiOperation({ summary: 'The rules, their thresholds and their last checks' })
  @ApiOkResponse({ type: AlertRuleList })
  async list(@Query() paging: ShortListPaging): Promise<AlertRuleList> {
    const stateOf = await this.rules.states();
    return presentShortList(RULES, paging, (rule) => presentRule(rule, stateOf(rule.name)));
  }

  @Post('check')
  @HttpCode(202)
  @Requires('alerts.manage')
  @AuditedChange('alerts.check')
  @ApiOperation({ summary: 'Have every rule checked within seconds' })
  @ApiAcceptedResponse()
  async check(): Promise<void> {
    await this.rules.makeAllDue();
    await afterCommit(() => this.watch.wake());
  }

  @Get(':id')
  @SeesAlerts()
  @ApiOperation({ summary: 'One rule' })
  @ApiOkResponse({ type: AlertRuleItem })
  async one(@Param() { id }: AlertRuleName): Promise<AlertRuleItem> {
    return presentRule(found(ruleNamed(id), 'rule'), (await this.rules.states())(id));
  }

  @Patch(':id')
  @Requires('alerts.manage')
  @AuditedChange('alerts.change-rule')
  @ApiOperation({ summary: 'Switch a rule on or off, or change its severity or thresholds' })
  @ApiOkResponse({ type: AlertRuleItem })
  async change(@Param() path: AlertRuleName, @Body() changes: AlertRuleChanges): Promise<AlertRuleItem> {
    requireValidThresholds(found(ruleNamed(path.id), 'rule'), changes);
    await this.rules.change(path.id, changes);
    await afterCommit(() => this.watch.wake());
    return this.one(path);
  }
}
