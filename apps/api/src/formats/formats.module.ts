import { Module } from '@nestjs/common';
import { CqrsModule } from '@nestjs/cqrs';
import { DatabaseModule } from '#libs/database';
import { DeleteFormatHandler, SaveFormatHandler } from './change-formats';
import { FormatsController } from './formats.controller';
import { TryFormatHandler } from './try-format';

@Module({
  imports: [CqrsModule, DatabaseModule],
  controllers: [FormatsController],
  providers: [DeleteFormatHandler, SaveFormatHandler, TryFormatHandler],
})
export class FormatsModule {}
