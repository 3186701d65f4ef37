import { Body, Controller, Delete, Get, HttpCode, Param, Patch, Post, Query } from '@nestjs/common';
import { CommandBus } from '@nestjs/cqrs';
import {
  ApiCreatedResponse,
  ApiNoContentResponse,
  ApiOkResponse,
  ApiOperation,
  ApiTags,
} from '@nestjs/swagger';
import { DataSource } from 'typeorm';
import { Devices, NatRules, natRulesAt, pageOf } from '#libs/database';
import { around, iso } from '#libs/domain';
import { Requires, RequiresAny } from '../access/rules';
import { AuditedChange, AuditedRead } from '../audit/audited';
import { IdPaging, positionOfId, presentPage } from '../http/paging';
import { found, NumberId } from '../http/path-id';
import { ApiProblems } from '../http/problem.dto';
import { previewOf, sharesAsked, sideAsked } from './apply-plan';
import { AddNatRule, AmendNatRule } from './change-nat-rules';
import {
  NatRuleChanges,
  NatRuleDraft,
  NatRuleItem,
  NatRuleList,
  NatRulePreview,
  NewNatRule,
  presentRule,
  TranslationQuestion,
  Translations,
} from './nat-rules.dto';

@ApiTags('Deterministic NAT')
@ApiProblems()
@Controller('api/v1/nat-rules')
export class NatRulesController {
  constructor(
    private readonly commands: CommandBus,
    private readonly database: DataSource,
    private readonly rules: NatRules,
    private readonly devices: Devices,
  ) {}

  @Get()
  @RequiresAny('nat-rules.read', 'nat-rules.manage')
  @ApiOperation({ summary: 'Deterministic NAT rules, the latest entered first' })
  @ApiOkResponse({ type: NatRuleList })
  async list(@Query() { cursor, limit }: IdPaging): Promise<NatRuleList> {
    const listed = await this.rules.list(cursor && Number(cursor.tie), limit + 1);
    const devices = await this.devices.inChange();
    return presentPage(pageOf(listed, limit, positionOfId), (rule) => presentRule(rule, devices));
  }

  @Get('translate')
  @RequiresAny('nat-rules.read', 'nat-rules.manage')
  @ApiOperation({
    summary: 'Apply the rules in force at a time, in either direction',
    description: 'It gives addresses and names nobody: for that, use /lookups.',
  })
  @ApiOkResponse({ type: Translations })
  async translate(@Query() { time = Date.now(), ...probe }: TranslationQuestion): Promise<Translations> {
    const { side, address } = sideAsked(probe);
    const rules = await natRulesAt(this.database.manager, side, around(time, 0), address);
    const devices = await this.devices.inChange();
    const items = rules.flatMap(({ id, name, realmId, segments }) =>
      sharesAsked(segments, probe).map((share) => ({
        ...share,
        ruleId: id,
        rule: name,
        realm: devices.nameOfRealm(realmId),
      })),
    );
    return { time: iso(time), items };
  }

  @Get(':id')
  @RequiresAny('nat-rules.read', 'nat-rules.manage')
  @ApiOperation({ summary: 'One rule' })
  @ApiOkResponse({ type: NatRuleItem })
  async one(@Param() { id }: NumberId): Promise<NatRuleItem> {
    return presentRule(found(await this.rules.withId(id), 'rule'), await this.devices.inChange());
  }

  @Post('preview')
  @HttpCode(200)
  @Requires('nat-rules.manage')
  @AuditedRead('nat-rules.preview')
  @ApiOperation({ summary: 'Work out a plan without storing it, to compare with the device' })
  @ApiOkResponse({ type: NatRulePreview })
  preview(@Body() draft: NatRuleDraft): NatRulePreview {
    return previewOf(draft);
  }

  @Post()
  @Requires('nat-rules.manage')
  @AuditedChange('nat-rules.create')
  @ApiOperation({ summary: 'Enter a plan, with the dates it was in force' })
  @ApiCreatedResponse({ type: NatRuleItem })
  async create(@Body() fields: NewNatRule): Promise<NatRuleItem> {
    return this.one({ id: await this.commands.execute(new AddNatRule(fields)) });
  }

  @Patch(':id')
  @Requires('nat-rules.manage')
  @AuditedChange('nat-rules.update')
  @ApiOperation({ summary: 'End or rename a rule. Its plan and its start cannot be changed' })
  @ApiOkResponse({ type: NatRuleItem })
  async change(@Param() path: NumberId, @Body() changes: NatRuleChanges): Promise<NatRuleItem> {
    await this.commands.execute(new AmendNatRule(path.id, changes));
    return this.one(path);
  }

  @Delete(':id')
  @HttpCode(204)
  @Requires('nat-rules.manage')
  @AuditedChange('nat-rules.withdraw')
  @ApiOperation({
    summary: 'Withdraw a rule that was entered by mistake. It stays listed, and gives no answers',
  })
  @ApiNoContentResponse()
  withdraw(@Param() { id }: NumberId): Promise<void> {
    return this.commands.execute(new AmendNatRule(id, { withdrawnAt: Date.now() }));
  }
}
