import { Module } from '@nestjs/common';
import { CqrsModule } from '@nestjs/cqrs';
import { AlertingModule } from '#libs/alerts';
import { AlertsController } from './alerts.controller';
import { ChannelsController } from './channels.controller';
import { RulesController } from './rules.controller';
import { SaveChannelHandler } from './save-channel';
import { SilencesController } from './silences.controller';

@Module({
  imports: [AlertingModule, CqrsModule],
  // AlertsController comes last, or its `:id` would take the others' paths.
  controllers: [ChannelsController, RulesController, SilencesController, AlertsController],
  providers: [SaveChannelHandler],
})
export class AlertsModule {}
