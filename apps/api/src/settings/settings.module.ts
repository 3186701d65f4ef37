import { Module } from '@nestjs/common';
import { CqrsModule } from '@nestjs/cqrs';
import { DatabaseModule } from '#libs/database';
import { ChangeSettingsHandler } from './change-settings';
import { SettingsController } from './settings.controller';

@Module({
  imports: [CqrsModule, DatabaseModule],
  controllers: [SettingsController],
  providers: [ChangeSettingsHandler],
})
export class SettingsModule {}
