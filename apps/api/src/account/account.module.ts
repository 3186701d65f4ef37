import { Module } from '@nestjs/common';
import { CqrsModule } from '@nestjs/cqrs';
import { DatabaseModule } from '#libs/database';
import { SignInModule } from '../sign-in/sign-in.module';
import { AccountController } from './account.controller';
import { ApiKeysController } from './api-keys.controller';
import { CreateApiKeyHandler } from './create-api-key';
import { SignInsController } from './sign-ins.controller';
import { TwoStep } from './two-step';
import { TwoStepController } from './two-step.controller';

@Module({
  imports: [CqrsModule, DatabaseModule, SignInModule],
  controllers: [AccountController, TwoStepController, SignInsController, ApiKeysController],
  providers: [CreateApiKeyHandler, TwoStep],
})
export class AccountModule {}
