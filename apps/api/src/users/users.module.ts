import { Module } from '@nestjs/common';
import { CqrsModule } from '@nestjs/cqrs';
import { DatabaseModule } from '#libs/database';
import { ChangeUserHandler } from './change-user';
import { CreateUserHandler } from './create-user';
import { DeleteUserHandler } from './delete-user';
import { ResetPasswordHandler } from './reset-password';
import { UserCredentialsController } from './user-credentials.controller';
import { UserRules } from './user-rules';
import { UsersController } from './users.controller';

@Module({
  imports: [CqrsModule, DatabaseModule],
  controllers: [UsersController, UserCredentialsController],
  providers: [ChangeUserHandler, CreateUserHandler, DeleteUserHandler, ResetPasswordHandler, UserRules],
})
export class UsersModule {}
