import { Module } from '@nestjs/common';
import { CqrsModule } from '@nestjs/cqrs';
import { DatabaseModule } from '#libs/database';
import { AddNatRuleHandler, AmendNatRuleHandler } from './change-nat-rules';
import { NatRulesController } from './nat-rules.controller';

@Module({
  imports: [CqrsModule, DatabaseModule],
  controllers: [NatRulesController],
  providers: [AddNatRuleHandler, AmendNatRuleHandler],
})
export class NatRulesModule {}
